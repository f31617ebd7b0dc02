package io.einsketch.spark.internal.run;

import io.einsketch.spark.internal.query.Catalyst;
import io.einsketch.spark.internal.query.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.execution.ColumnarToRowExec;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.WholeStageCodegenExec;

/** A source as Spark will read it, and the way to decode that. */
record PhysicalScan<T>(JavaRDD<T> partitions, Decoder<T> decoder) {
  /**
   * In columns where Spark would do nothing between the reader and us but drop NULLs, else in rows.
   */
  static PhysicalScan<?> of(Source source, QueryExecution execution) {
    Optional<PhysicalScan<?>> columnar =
        source.weight().isPresent() ? Optional.empty() : columnar(execution.executedPlan());
    PhysicalScan<?> scan =
        columnar.orElseGet(
            () -> new PhysicalScan<>(execution.toRdd().toJavaRDD(), RowDecoder.of(source)));
    // Some tables list their files only now.
    scan.partitions.getNumPartitions();
    return scan;
  }

  private static Optional<PhysicalScan<?>> columnar(SparkPlan plan) {
    List<Expression> keys = List.copyOf(Catalyst.list(plan.output()));
    List<Expression> required = new ArrayList<>();
    SparkPlan node = plan;
    while (!(node instanceof ColumnarToRowExec)) {
      if (node instanceof ProjectExec project && required.isEmpty()) {
        Map<ExprId, Expression> definitions = Catalyst.definitions(project.projectList());
        keys = keys.stream().map(key -> Catalyst.substitute(key, definitions)).toList();
      } else if (node instanceof FilterExec filter
          && Catalyst.conjuncts(filter.condition()).allMatch(IsNotNull.class::isInstance)) {
        Catalyst.conjuncts(filter.condition())
            .forEach(check -> required.add(check.children().head()));
      } else if (!(node instanceof WholeStageCodegenExec)) {
        return Optional.empty();
      }
      node = node.children().head();
    }
    if (!Stream.concat(keys.stream(), required.stream()).allMatch(Attribute.class::isInstance)) {
      return Optional.empty();
    }
    SparkPlan reader = node.children().head();
    ColumnDecoder decoder =
        new ColumnDecoder(
            positions(keys, reader),
            keys.stream().map(Expression::dataType).toList(),
            positions(required, reader));
    return Optional.of(new PhysicalScan<>(reader.executeColumnar().toJavaRDD(), decoder));
  }

  private static int[] positions(List<Expression> columns, SparkPlan reader) {
    List<ExprId> output = Catalyst.list(reader.output()).stream().map(Attribute::exprId).toList();
    return columns.stream()
        .mapToInt(column -> output.indexOf(((Attribute) column).exprId()))
        .toArray();
  }
}
