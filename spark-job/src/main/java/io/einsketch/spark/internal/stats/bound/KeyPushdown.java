package io.einsketch.spark.internal.stats.bound;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.JoinKeys;
import io.einsketch.spark.internal.plan.Plans;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.KnownFloatingPointNormalized;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.optimizer.NormalizeNaNAndZero;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;

/**
 * Follows the keys on which rows agree down a plan. To leave a key out is always safe, since more
 * rows then agree.
 */
final class KeyPushdown {
  private KeyPushdown() {}

  /** Those that a node's rows give a value to, each as simple as it can be. */
  static List<Expression> within(LogicalPlan node, List<Expression> keys) {
    return keys.stream()
        .map(KeyPushdown::withoutOneToOne)
        .filter(key -> key.deterministic() && !SubqueryExpression.hasSubquery(key))
        .filter(key -> !key.references().isEmpty() && key.references().subsetOf(node.outputSet()))
        .distinct()
        .toList();
  }

  static List<Expression> inlined(List<Expression> keys, LogicalPlan projection) {
    return keys.stream().map(key -> Plans.inlined(key, projection)).toList();
  }

  /** In the columns of one part of a union. */
  static List<Expression> renamed(List<Expression> keys, LogicalPlan union, LogicalPlan part) {
    Map<ExprId, Expression> names = Catalyst.renames(union, part);
    return keys.stream().map(key -> Catalyst.substitute(key, names)).toList();
  }

  /** Those that an aggregate groups by, in the columns of its input. */
  static List<Expression> grouped(List<Expression> keys, Aggregate aggregate) {
    Map<ExprId, Expression> definitions = Catalyst.definitions(aggregate.aggregateExpressions());
    return keys.stream()
        .map(key -> Catalyst.substitute(key, definitions))
        .filter(key -> aggregate.groupingExpressions().exists(key::semanticEquals))
        .toList();
  }

  /** The columns that some values depend on, but for those that a key or a filter fixes. */
  static List<Expression> varying(
      LogicalPlan node, List<Expression> values, List<Expression> keys) {
    return values.stream()
        .filter(
            value ->
                !hasOneSpelling(value.dataType()) || keys.stream().noneMatch(value::semanticEquals))
        .flatMap(value -> Catalyst.list(value.references().toSeq()).stream())
        .filter(
            column ->
                !hasOneSpelling(column.dataType())
                    || (keys.stream().noneMatch(column::semanticEquals) && !isFixed(node, column)))
        .<Expression>map(column -> column)
        .distinct()
        .toList();
  }

  /** Whether equal values are the same, as 0.0 and -0.0 are not, or 'a' and 'A' in a collation. */
  private static boolean hasOneSpelling(DataType type) {
    return type instanceof IntegralType
        || type instanceof DecimalType
        || type instanceof DatetimeType
        || type instanceof BooleanType
        || DataTypes.StringType.equals(type);
  }

  private static boolean isFixed(LogicalPlan node, Attribute column) {
    return node instanceof Filter filter
        && Catalyst.conjuncts(filter.condition())
            .anyMatch(
                test ->
                    test instanceof EqualTo equal
                        && equal.left().semanticEquals(column)
                        && equal.right() instanceof Literal);
  }

  /** Rows agree on {@code week + 52} or a widened number just when they agree on the column. */
  private static Expression withoutOneToOne(Expression key) {
    boolean shifts =
        (key instanceof Add || key instanceof Subtract)
            && key.dataType() instanceof IntegralType
            && key.children().last() instanceof Literal;
    boolean normalizes =
        key instanceof KnownFloatingPointNormalized || key instanceof NormalizeNaNAndZero;
    boolean widens =
        key instanceof Cast cast && JoinKeys.widens(cast.child().dataType(), cast.dataType());
    return shifts || normalizes || widens ? withoutOneToOne(key.children().head()) : key;
  }
}
