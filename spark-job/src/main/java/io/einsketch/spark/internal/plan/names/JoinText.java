package io.einsketch.spark.internal.plan.names;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.text.Redaction;
import io.einsketch.spark.internal.text.Shown;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryOperator;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.KnownFloatingPointNormalized;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.PrettyAttribute;
import org.apache.spark.sql.catalyst.optimizer.NormalizeNaNAndZero;
import org.apache.spark.sql.catalyst.plans.ExistenceJoin;
import org.apache.spark.sql.catalyst.plans.logical.AsOfJoin;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.unsafe.types.UTF8String;

/** Writes joins and their conditions for people, with columns named by their relations. */
public record JoinText(SideNames names) {
  /**
   * In lower case: the type of a join, such as {@code left outer}, or the name of another operator.
   */
  public static String type(LogicalPlan node) {
    if (node instanceof Join join) {
      return join.joinType() instanceof ExistenceJoin
          ? "existence"
          : join.joinType().sql().toLowerCase(Locale.ROOT);
    } else if (node instanceof AsOfJoin join) {
      return join.joinType().sql().toLowerCase(Locale.ROOT) + " as-of";
    }
    return node instanceof GlobalLimit
        ? "limit"
        : node.nodeName().replaceAll("(?<=[a-z])(?=[A-Z])", " ").toLowerCase(Locale.ROOT);
  }

  /** Such as {@code left outer join}, or {@code generate}. */
  public static String kind(LogicalPlan node) {
    return type(node) + (node instanceof Join || node instanceof AsOfJoin ? " join" : "");
  }

  /** Such as {@code inner join on a.id = b.id}. */
  public String describe(LogicalPlan node) {
    String condition = condition(node);
    return kind(node) + (condition.isEmpty() ? "" : " on " + condition);
  }

  /** Such as {@code a with (b, c)}. */
  public String sides(LogicalPlan node) {
    return Plans.inputs(node).stream().map(names::of).collect(Collectors.joining(" with "));
  }

  public String condition(LogicalPlan node) {
    Stream<Expression> conjuncts =
        node instanceof AsOfJoin join
            ? Stream.concat(
                    Catalyst.list(join.condition().toList()).stream(),
                    Stream.of(join.asOfCondition()))
                .flatMap(Catalyst::conjuncts)
            : node instanceof Join join ? Joins.conditions(join).stream() : Stream.empty();
    return conjunction(conjuncts, node);
  }

  /**
   * The same without Spark's own casts, and with only the names of keys that both sides call alike.
   */
  public String briefCondition(Join join) {
    List<Expression> tests =
        Joins.conditions(join).stream().map(JoinText::withoutImplicitCasts).toList();
    List<String> shared = tests.stream().flatMap(JoinText::sharedName).toList();
    return shared.size() == tests.size()
        ? Shown.text(String.join(", ", shared))
        : conjunction(tests.stream(), join);
  }

  /** Without Spark's own casts. Empty if there are no tests. */
  public String briefly(List<Expression> tests, LogicalPlan over) {
    return conjunction(tests.stream().map(JoinText::withoutImplicitCasts), over);
  }

  private String conjunction(Stream<Expression> tests, LogicalPlan over) {
    return Shown.text(tests.map(test -> of(test, over)).collect(Collectors.joining(" AND ")));
  }

  /** As SQL. Takes a plan that has the columns. */
  public String of(Expression value, LogicalPlan over) {
    String sql =
        names
            .anonymous()
            .map(query -> query.with(over))
            .map(
                hiding ->
                    hiding.of(
                        asWritten(value), column -> qualified(column, hiding.name(column.name()))))
            .orElseGet(() -> readable(asWritten(value), Redaction.of(value.toString())).sql());
    return Shown.text(
        value instanceof BinaryOperator && sql.startsWith("(") && !(value instanceof Or)
            ? sql.substring(1, sql.length() - 1)
            : sql);
  }

  private String qualified(Attribute column, String name) {
    return names.aliasOf(column).map(alias -> alias + "." + name).orElse(name);
  }

  /** Takes what Spark's EXPLAIN shows of the whole expression, for which a pattern is written. */
  private Expression readable(Expression node, String explained) {
    if (node instanceof Attribute column) {
      return new PrettyAttribute(qualified(column, column.name()), column.dataType());
    } else if (node instanceof Literal literal && literal.value() != null) {
      return new PrettyAttribute(literal(literal, explained), literal.dataType());
    }
    return node.mapChildren(child -> readable(child, explained));
  }

  private static String literal(Literal literal, String explained) {
    if (explained.contains(Redaction.MARK) && !explained.contains(literal.toString())) {
      return Redaction.MARK;
    } else if (literal.value() instanceof byte[] bytes) {
      return "X'" + Shown.bytes(bytes) + "'";
    }
    return literal.value() instanceof UTF8String text
        ? "'" + Shown.value(text.toString()) + "'"
        : literal.sql();
  }

  private static Stream<String> sharedName(Expression test) {
    return test instanceof EqualTo equal
            && equal.left() instanceof Attribute left
            && equal.right() instanceof Attribute right
            && left.name().equalsIgnoreCase(right.name())
        ? Stream.of(left.name())
        : Stream.empty();
  }

  private static Expression withoutImplicitCasts(Expression value) {
    return value instanceof Cast cast && Catalyst.isImplicit(cast)
        ? withoutImplicitCasts(cast.child())
        : value.mapChildren(JoinText::withoutImplicitCasts);
  }

  private static Expression asWritten(Expression value) {
    boolean added =
        value instanceof KnownFloatingPointNormalized
            || value instanceof NormalizeNaNAndZero
            || Shims.isCollationKey(value);
    return added ? asWritten(value.children().head()) : value.mapChildren(JoinText::asWritten);
  }
}
