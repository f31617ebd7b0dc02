package io.einsketch.spark.internal.plan;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Statistics;
import org.apache.spark.sql.execution.QueryExecution;

/**
 * Where one operand's rows come from.
 *
 * @param conditions what a row must satisfy, in the order to test it
 * @param weight a double, with NULL for zero; each row weighs 1 without it
 */
public record Source(
    LogicalPlan table,
    List<Expression> conditions,
    List<Expression> keys,
    Optional<Expression> weight) {
  /** The keys, then any weight. Spark's optimizer pushes the conditions and the pruning down. */
  LogicalPlan plan() {
    List<NamedExpression> columns = new ArrayList<>();
    Stream.concat(keys.stream(), weight.stream())
        .forEach(value -> columns.add(Catalyst.alias(value, "c" + columns.size())));
    return new Project(Catalyst.seq(columns), filtered());
  }

  LogicalPlan filtered() {
    return conditions.stream()
        .reduce(And::new)
        .<LogicalPlan>map(all -> new Filter(all, table))
        .orElse(table);
  }

  public QueryExecution execution(SparkSession spark) {
    return Catalyst.execution(spark, plan());
  }

  /** From Spark's statistics for the files or tables underneath, without regard to any filter. */
  public double expectedRows() {
    return Catalyst.list(table.collectLeaves()).stream().mapToDouble(Source::rowsOf).sum();
  }

  private static double rowsOf(LogicalPlan leaf) {
    Statistics statistics = leaf.stats();
    return statistics.rowCount().isDefined()
        ? statistics.rowCount().get().toDouble()
        : statistics.sizeInBytes().toDouble() / Math.max(1, leaf.schema().defaultSize());
  }
}
