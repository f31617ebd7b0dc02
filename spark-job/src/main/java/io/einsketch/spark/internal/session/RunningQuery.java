package io.einsketch.spark.internal.session;

import io.einsketch.spark.internal.size.TableLabels;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.execution.command.ExplainCommand;

/** The query that Spark is running on this thread. An action on an RDD has none. */
final class RunningQuery {
  private RunningQuery() {}

  /** Its session, and not the copy of it in which Spark planned a cached table long ago. */
  static SparkSession session(SparkSession planner) {
    return find(planner).<SparkSession>map(QueryExecution::sparkSession).orElse(planner);
  }

  static boolean isExplain(SparkSession spark) {
    return find(spark)
        .map(QueryExecution::analyzed)
        .filter(ExplainCommand.class::isInstance)
        .isPresent();
  }

  /** The optimised plan has lost the tables' aliases. */
  static TableLabels labels(SparkSession spark, LogicalPlan optimized) {
    return new TableLabels(find(spark).map(QueryExecution::analyzed).orElse(optimized));
  }

  private static Optional<QueryExecution> find(SparkSession spark) {
    return Optional.ofNullable(
            spark.sparkContext().getLocalProperty(SQLExecution.EXECUTION_ID_KEY()))
        .map(id -> SQLExecution.getQueryExecution(Long.parseLong(id)));
  }
}
