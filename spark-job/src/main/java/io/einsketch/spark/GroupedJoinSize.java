package io.einsketch.spark;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.spark.internal.job.QueryJob;
import io.einsketch.spark.internal.query.Measure;
import io.einsketch.spark.internal.size.Answer;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/**
 * A join with a GROUP BY, whose COUNT, SUM or AVG can be estimated for every group at once.
 *
 * <pre>{@code
 * Dataset<Row> counts = orders.join(clicks, "user_id").groupBy("country").count();
 * Dataset<Row> rows = GroupedJoinSize.of(counts).estimate().groups();
 * }</pre>
 */
public final class GroupedJoinSize {
  private final QueryJob job;

  private GroupedJoinSize(QueryJob job) {
    if (job.measuresLargestJoin()) {
      // It throws the refusal that names the clause.
      job.query().measure();
    }
    if (job.groups().isEmpty()) {
      throw new BadInputException("the query has no GROUP BY; use JoinSize");
    }
    job.groups().forEach(group -> GroupedEstimate.requireFreeName(group.name()));
    this.job = job.logWarnings();
  }

  /**
   * Analyses a query, and runs no job.
   *
   * @param spark the session in which the query's tables are known
   * @param sql a join with a GROUP BY, of which it selects COUNTs, SUMs or AVGs
   * @return the join, ready to estimate
   * @throws BadInputException if the query cannot be estimated, has no GROUP BY, or has a group
   *     column named estimate, lower or upper
   */
  public static GroupedJoinSize of(SparkSession spark, String sql) {
    return new GroupedJoinSize(QueryJob.parse(spark, sql));
  }

  /**
   * Analyses a DataFrame, and runs no job.
   *
   * @param grouped a join, grouped and then counted, summed or averaged
   * @return the join, ready to estimate
   * @throws BadInputException if the query cannot be estimated, is not grouped, or has a group
   *     column named estimate, lower or upper
   */
  public static GroupedJoinSize of(Dataset<?> grouped) {
    return new GroupedJoinSize(QueryJob.of(grouped));
  }

  /**
   * Scans the tables and estimates every group, with the default options.
   *
   * @return an estimate of each group, and of their total
   * @throws BadInputException as {@link #estimate(Options)} does
   */
  public GroupedEstimate estimate() {
    return estimate(Options.defaults());
  }

  /**
   * Scans the tables and estimates every group.
   *
   * @param options the method, accuracy and memory
   * @return an estimate of each group, and of their total; for the first aggregate, if the query
   *     selects several
   * @throws BadInputException if the options do not suit the query, there are more groups than max
   *     memory allows, or a table gains groups between scans
   */
  public GroupedEstimate estimate(Options options) {
    return estimateAll(options).values().iterator().next();
  }

  /**
   * Scans the tables and estimates every group, for every aggregate that the query selects.
   *
   * @param options the method, accuracy and memory
   * @return the estimates by the names of their columns, in the order of the select list
   * @throws BadInputException as {@link #estimate(Options)} does
   */
  public Map<String, GroupedEstimate> estimateAll(Options options) {
    Map<String, GroupedEstimate> estimates = new LinkedHashMap<>();
    for (Answer answer : job.answers(options)) {
      List<Row> groups = answer.groups();
      estimates.put(
          answer.name(),
          new GroupedEstimate(
              job.query().spark(),
              schema(),
              answer.result(),
              row -> IntStream.range(0, groups.get(row).size()).mapToObj(groups.get(row)::get)));
    }
    return Collections.unmodifiableMap(estimates);
  }

  private StructType schema() {
    Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    StructType schema = new StructType();
    for (Measure.Column group : job.groups()) {
      schema =
          schema.add(
              taken.add(group.name()) ? group.name() : group.name() + "_" + (schema.size() + 1),
              group.type());
    }
    return schema;
  }
}
