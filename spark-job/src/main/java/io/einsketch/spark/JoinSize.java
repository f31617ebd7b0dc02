package io.einsketch.spark;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Options;
import io.einsketch.internal.engine.Engine;
import io.einsketch.internal.network.Network;
import io.einsketch.spark.internal.plan.JoinQuery;
import io.einsketch.spark.internal.run.Snapshot;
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
  private final JoinQuery query;
  private final Network network;

  private JoinSize(JoinQuery query) {
    this.query = query.requireUngrouped().logWarnings();
    network = query.network();
  }

  /** The value of a query that selects one COUNT or SUM, or else the number of its rows. */
  public static JoinSize of(SparkSession spark, String sql) {
    return new JoinSize(JoinQuery.parse(spark, sql));
  }

  /** The value of a DataFrame that is one COUNT or SUM, or else the number of its rows. */
  public static JoinSize of(Dataset<?> joined) {
    return new JoinSize(JoinQuery.of(joined));
  }

  public Estimate estimate() {
    return estimate(Options.defaults());
  }

  public Estimate estimate(Options options) {
    try (Snapshot snapshot = new Snapshot(query)) {
      return Engine.estimate(network, snapshot.runner(), options);
    }
  }

  /**
   * Stops a pipeline before a join explodes.
   *
   * @throws JoinTooLargeException if the estimate is above the limit, or is unresolved and may be
   */
  public Estimate failAbove(double limit) {
    return failAbove(limit, Options.defaults());
  }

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
