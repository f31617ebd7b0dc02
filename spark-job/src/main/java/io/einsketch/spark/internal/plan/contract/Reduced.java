package io.einsketch.spark.internal.plan.contract;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.KeyTypes;
import io.einsketch.spark.internal.plan.Plans;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.KnownNotNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataType;

/**
 * Rows that meet a request, and that may each stand for many.
 *
 * @param meanings the request's placeholders, in terms of the rows' columns
 */
record Reduced(Request request, LogicalPlan rows, Map<ExprId, Expression> meanings) {
  /** A plan's own rows, each of which stands for itself. */
  static Reduced of(Request request, LogicalPlan rows) {
    return new Reduced(request, rows, request.filled(value -> value, Partial::ofRow));
  }

  Expression fill(Expression withPlaceholders) {
    return Catalyst.substitute(withPlaceholders, meanings);
  }

  /** Takes what another request's placeholders mean in terms of this one's. */
  Reduced meeting(Request other, Map<ExprId, Expression> inPlaceholders) {
    return new Reduced(other, rows, Map.copyOf(Maps.transformValues(inPlaceholders, this::fill)));
  }

  /** With one row for all that agree on the values, unless Spark would merge values that differ. */
  Reduced grouped() {
    if (!request.values().keySet().stream()
        .map(Expression::dataType)
        .allMatch(Reduced::survivesGrouping)) {
      return this;
    }
    Map<ExprId, Expression> grouped = new HashMap<>();
    Map<Expression, NamedExpression> groups = new LinkedHashMap<>();
    for (Attribute value : request.values().values()) {
      grouped.put(
          value.exprId(),
          groups
              .computeIfAbsent(fill(value).canonicalized(), unused -> named(fill(value)))
              .toAttribute());
    }
    if (groups.isEmpty()) {
      // With nothing to group by, no rows would still give one.
      groups.put(Literal.TrueLiteral(), named(Literal.TrueLiteral()));
    }
    List<NamedExpression> totals = new ArrayList<>();
    request
        .partials()
        .forEach(
            (partial, placeholder) -> {
              totals.add(
                  Catalyst.alias(partial.combine(fill(placeholder), Optional.empty()), "partial"));
              grouped.put(placeholder.exprId(), Iterables.getLast(totals).toAttribute());
            });
    return new Reduced(
        request,
        Plans.grouped(
            groups.values().stream().map(NamedExpression::toAttribute).toList(),
            totals,
            withColumns(groups.values())),
        grouped);
  }

  /** For a side of an outer join, which gives a row of NULLs in place of a missing partner. */
  Padded padded() {
    NamedExpression present = named(Literal.TrueLiteral());
    List<NamedExpression> columns = new ArrayList<>(List.of(present));
    Map<ExprId, Expression> before = new HashMap<>();
    Map<ExprId, Expression> after = new HashMap<>();
    request
        .filled(value -> value, Partial::ofRow)
        .forEach(
            (id, ofRow) -> {
              NamedExpression column = named(requireNonNull(meanings.get(id)));
              columns.add(column);
              Attribute value = column.toAttribute();
              before.put(id, value);
              after.put(id, orPadding(value, ofRow, present.toAttribute()));
            });
    return new Padded(new Reduced(request, withColumns(columns), before), after);
  }

  /**
   * @param side as the join's condition sees it
   * @param meanings of the placeholders above the join
   */
  record Padded(Reduced side, Map<ExprId, Expression> meanings) {}

  /** The rows with some further columns. */
  LogicalPlan withColumns(Collection<NamedExpression> columns) {
    List<NamedExpression> added =
        columns.stream().filter(column -> !(column instanceof Attribute)).toList();
    return added.isEmpty() ? rows : Plans.adding(added.stream(), rows);
  }

  /** A lone -0.0 is told apart by a further value, and one within an array or a struct is not. */
  private static boolean survivesGrouping(DataType type) {
    return KeyTypes.isScalar(type) || (KeyTypes.isSupported(type) && !KeyTypes.hasFloats(type));
  }

  static NamedExpression named(Expression value) {
    return value instanceof Attribute column ? column : Catalyst.alias(value, "value");
  }

  private static Expression orPadding(Attribute value, Expression ofRow, Attribute present) {
    if (ofRow instanceof Attribute) {
      return value.withNullability(true);
    }
    Expression either = new If(new IsNull(present.withNullability(true)), ofNulls(ofRow), value);
    return either.nullable() ? either : new KnownNotNull(either);
  }

  private static Expression ofNulls(Expression value) {
    return value instanceof Attribute
        ? new Literal(null, value.dataType())
        : value.mapChildren(Reduced::ofNulls);
  }
}
