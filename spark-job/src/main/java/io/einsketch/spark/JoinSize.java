package io.einsketch.spark;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Options;
import io.einsketch.spark.internal.job.QueryJob;
import io.einsketch.spark.internal.query.JoinQuery;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;

/**
 * A join whose size can be estimated without running it.
 *
 * <pre>{@code
 * Estimate rows = JoinSize.of(orders.join(clicks, "user_id")).estimate();
 * }</pre>
 *
 * <p>Creating one analyses the query and runs no job. A query that cannot be estimated is refused
 * then, with a {@link BadInputException} that quotes the clause.
 */
public final class JoinSize {
  private final QueryJob job;

  private JoinSize(JoinQuery query) {
    job = new QueryJob(query.requireUngrouped().logWarnings());
  }

  /**
   * Analyses a query.
   *
   * @param spark the session in which the query's tables are known
   * @param sql a query whose value is wanted if it selects one COUNT or SUM, and else the number of
   *     its rows
   * @return the join, ready to estimate
   * @throws BadInputException if the query cannot be estimated, or has a GROUP BY
   */
  public static JoinSize of(SparkSession spark, String sql) {
    return new JoinSize(JoinQuery.parse(spark, sql));
  }

  /**
   * Analyses a DataFrame.
   *
   * @param joined a DataFrame whose value is wanted if it is one COUNT or SUM, and else the number
   *     of its rows
   * @return the join, ready to estimate
   * @throws BadInputException if the query cannot be estimated, or is grouped
   */
  public static JoinSize of(Dataset<?> joined) {
    return new JoinSize(JoinQuery.of(joined));
  }

  /**
   * Scans the tables and estimates, with the default options.
   *
   * @return the count or sum, with its interval
   * @throws BadInputException as {@link #estimate(Options)} does
   */
  public Estimate estimate() {
    return estimate(Options.defaults());
  }

  /**
   * Scans the tables and estimates.
   *
   * @param options the method, accuracy and memory
   * @return the count or sum, with its interval
   * @throws BadInputException if the method does not suit the join, the summaries would not fit in
   *     max memory, or a summed value is not finite
   */
  public Estimate estimate(Options options) {
    return job.estimate(options);
  }

  /**
   * Stops a pipeline before a join explodes, estimating with the default options.
   *
   * @param limit the largest count or sum that is acceptable
   * @return the estimate, which does not exceed the limit
   * @throws JoinTooLargeException if the estimate is above the limit, or is unresolved and may be
   * @throws BadInputException if the limit is NaN, or as {@link #estimate(Options)} does
   */
  public Estimate failAbove(double limit) {
    return failAbove(limit, Options.defaults());
  }

  /**
   * Stops a pipeline before a join explodes.
   *
   * @param limit the largest count or sum that is acceptable
   * @param options the method, accuracy and memory
   * @return the estimate, which does not exceed the limit
   * @throws JoinTooLargeException if the estimate is above the limit, or is unresolved and may be
   * @throws BadInputException if the limit is NaN, or as {@link #estimate(Options)} does
   */
  public Estimate failAbove(double limit, Options options) {
    if (Double.isNaN(limit)) {
      throw new BadInputException("the limit must be a number");
    }
    Estimate estimate = estimate(options);
    if (estimate.exceeds(limit)) {
      throw new JoinTooLargeException(estimate, limit);
    }
    return estimate;
  }
}
