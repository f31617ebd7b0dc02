package io.einsketch.spark.internal.stats;

import io.einsketch.internal.join.priority.Inclusion;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.JoinKeys;
import io.einsketch.spark.internal.plan.KeyTypes;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.plan.network.Weights;
import io.einsketch.spark.internal.run.Caches;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.XxHash64;
import org.apache.spark.sql.catalyst.expressions.aggregate.First;
import org.apache.spark.sql.catalyst.expressions.aggregate.Max;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.AtomicType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;

/**
 * One side of a join to sample, with the two hashes by which the kernel knows its rows.
 *
 * @param columns those that the query reads
 */
record SampledSide(LogicalPlan rows, List<Attribute> columns, List<Expression> keys) {
  /**
   * The rows to join.
   *
   * @param content tells the rows apart, if they were sampled
   * @param weight how many rows each stands for
   */
  record Drawn(LogicalPlan rows, Expression content, Expression weight, Expression bucket) {}

  Source source() {
    return new Source(rows, List.of(), List.of(keyHash(), contentHash()), Optional.empty());
  }

  Drawn whole() {
    Expression certain = new Literal(Inclusion.CERTAIN, DataTypes.IntegerType);
    return new Drawn(rows, certain, Weights.constant(1), certain);
  }

  /** One row for each content in the sample, which is cached. */
  Drawn sample(Inclusion inclusion, Caches caches) {
    NamedExpression content = Catalyst.alias(contentHash(), "content");
    NamedExpression scale =
        Catalyst.alias(
            Catalyst.invoke(inclusion, "scale", DataTypes.DoubleType, keyHash(), contentHash()),
            "scale");
    LogicalPlan kept =
        new Filter(
            new GreaterThan(scale.toAttribute(), Weights.constant(0)),
            Plans.project(Stream.concat(Stream.of(content, scale), columns.stream()), rows));
    NamedExpression commonScale =
        Catalyst.alias(new Max(scale.toAttribute()).toAggregateExpression(), "scale");
    NamedExpression copies = Plans.count(Weights.constant(1));
    Stream<NamedExpression> values =
        columns.stream()
            .map(
                column ->
                    Catalyst.alias(
                        new First(column, false).toAggregateExpression(), column.name()));
    LogicalPlan merged =
        Shims.aggregate(
            List.of(content.toAttribute()),
            Stream.concat(Stream.of(content.toAttribute(), commonScale, copies), values).toList(),
            kept);
    List<Attribute> output =
        Stream.concat(
                Stream.of(content, commonScale, copies).map(NamedExpression::toAttribute),
                columns.stream())
            .toList();
    // The rows of one key are tested one after another, so they should lie together in memory.
    LogicalPlan byKey =
        Shims.sortedLocally(keyHash(), Plans.projectAs(output, Plans.output(merged)::get, merged));
    return new Drawn(
        caches.of(byKey).withOutput(Catalyst.seq(output)),
        content.toAttribute(),
        new Multiply(commonScale.toAttribute(), Weights.toDouble(copies.toAttribute())),
        Catalyst.invoke(
            inclusion,
            "bucket",
            DataTypes.IntegerType,
            content.toAttribute(),
            commonScale.toAttribute()));
  }

  private Expression keyHash() {
    return hash(keys.stream().map(JoinKeys::fingerprintable));
  }

  /** Spark's hash skips a NULL, which would make (1, NULL) the same as (NULL, 1). */
  private Expression contentHash() {
    return hash(
        columns.stream()
            .flatMap(SampledSide::distinguishing)
            .flatMap(
                value ->
                    value.nullable() ? Stream.of(new IsNull(value), value) : Stream.of(value)));
  }

  /** Spark's hash ignores a collation's details and where NULLs are nested, and takes no map. */
  private static Stream<Expression> distinguishing(Expression value) {
    DataType type = value.dataType();
    if (type instanceof StringType) {
      return Stream.of(
          KeyTypes.isBinaryString(type) ? value : Catalyst.cast(value, DataTypes.BinaryType));
    } else if (!JoinKeys.canBeKey(value)) {
      return Stream.of(Catalyst.cast(value, DataTypes.StringType));
    }
    return type instanceof AtomicType
        ? Stream.of(value)
        : Stream.of(value, Catalyst.cast(value, DataTypes.StringType));
  }

  private static Expression hash(Stream<Expression> values) {
    List<Expression> parts = values.toList();
    return new XxHash64(Catalyst.seq(parts.isEmpty() ? List.of(Weights.constant(0)) : parts), 0);
  }
}
