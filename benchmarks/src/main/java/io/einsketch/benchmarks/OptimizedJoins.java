package io.einsketch.benchmarks;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;

/** The joins of Spark's optimised plans, as Spark alone knows them. */
final class OptimizedJoins {
  private OptimizedJoins() {}

  /** Without runtime filters, in the order in which explain lists them. */
  static List<LogicalPlan> of(SparkSession session, String sql) {
    List<String> filters =
        List.of(
            "spark.sql.optimizer.dynamicPartitionPruning.enabled",
            "spark.sql.optimizer.runtime.bloomFilter.enabled");
    filters.forEach(filter -> session.conf().set(filter, false));
    LogicalPlan plan = session.sql(sql).queryExecution().optimizedPlan();
    filters.forEach(session.conf()::unset);
    return Catalyst.nodes(plan).filter(Join.class::isInstance).toList();
  }

  /** Runs each join, unless an earlier run has left the counts under this name. */
  static List<Double> exactRows(SparkSession spark, String name, String sql) throws IOException {
    Path file = Path.of(Bench.scratch("join-rows/" + name));
    if (!Files.exists(file)) {
      Map<LogicalPlan, Long> counted = new HashMap<>();
      List<String> counts =
          of(spark, sql).stream()
              .map(
                  join ->
                      counted
                          .computeIfAbsent(join.canonicalized(), unused -> count(spark, join))
                          .toString())
              .toList();
      Files.createDirectories(file.getParent());
      Files.write(file, counts);
    }
    return Files.readAllLines(file).stream().map(Double::valueOf).toList();
  }

  private static long count(SparkSession spark, LogicalPlan join) {
    NamedExpression rows =
        Catalyst.alias(
            new Count(Catalyst.seq(List.<Expression>of(new Literal(1, DataTypes.IntegerType))))
                .toAggregateExpression(),
            "rows");
    return Catalyst.execution(spark, Shims.aggregate(List.of(), List.of(rows), join))
        .executedPlan()
        .executeCollect()[0]
        .getLong(0);
  }
}
