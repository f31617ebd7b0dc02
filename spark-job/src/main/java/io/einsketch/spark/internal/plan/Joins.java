package io.einsketch.spark.internal.plan;

import io.einsketch.spark.internal.catalyst.Catalyst;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.ExistenceJoin;
import org.apache.spark.sql.catalyst.plans.FullOuter$;
import org.apache.spark.sql.catalyst.plans.Inner$;
import org.apache.spark.sql.catalyst.plans.InnerLike;
import org.apache.spark.sql.catalyst.plans.JoinType;
import org.apache.spark.sql.catalyst.plans.LeftAnti$;
import org.apache.spark.sql.catalyst.plans.LeftOuter$;
import org.apache.spark.sql.catalyst.plans.LeftSemi$;
import org.apache.spark.sql.catalyst.plans.RightOuter$;
import org.apache.spark.sql.catalyst.plans.logical.BROADCAST$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.HintInfo;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.JoinHint;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import scala.Option;

/** Reads and makes Spark's join operator. No other class knows its types, or its condition. */
public final class Joins {
  public static final JoinType INNER = Inner$.MODULE$;
  public static final JoinType LEFT = LeftOuter$.MODULE$;
  public static final JoinType RIGHT = RightOuter$.MODULE$;
  public static final JoinType SEMI = LeftSemi$.MODULE$;
  public static final JoinType ANTI = LeftAnti$.MODULE$;

  private static final Option<HintInfo> BROADCAST =
      Option.apply(new HintInfo(Option.apply(BROADCAST$.MODULE$)));
  public static final JoinHint BROADCAST_LEFT = new JoinHint(BROADCAST, Option.empty());
  public static final JoinHint BROADCAST_RIGHT = new JoinHint(Option.empty(), BROADCAST);

  private Joins() {}

  public static boolean isInner(Join join) {
    return join.joinType() instanceof InnerLike;
  }

  public static boolean isOuter(Join join) {
    return keepsUnmatched(0, join) || keepsUnmatched(1, join);
  }

  /** Whether it gives a row for each pair of rows that match, as inner and outer joins do. */
  public static boolean givesPairs(Join join) {
    return isInner(join) || isOuter(join);
  }

  /** Whether its rows are just the pairs that meet its equalities, if it has any. */
  public static boolean isInnerEquiJoin(Join join) {
    return isInner(join) && hasOnlyKeys(join);
  }

  public static boolean isSemi(Join join) {
    return join.joinType().equals(SEMI);
  }

  public static boolean isSemiOrAnti(Join join) {
    return isSemi(join) || join.joinType().equals(ANTI);
  }

  /** Whether Spark looks no further than a row's first partner with equal keys. */
  public static boolean stopsAtFirstMatch(Join join) {
    return (isSemiOrAnti(join) || join.joinType() instanceof ExistenceJoin) && hasOnlyKeys(join);
  }

  /** The joins that Spark makes of EXISTS under OR, and of a scalar subquery, only add columns. */
  public static boolean onlyAddsColumns(Join join) {
    return !givesPairs(join) && !isSemiOrAnti(join);
  }

  /** The left side is 0, here and throughout. */
  public static boolean keepsUnmatched(int side, Join join) {
    return join.joinType().equals(side == 0 ? LEFT : RIGHT)
        || join.joinType() instanceof FullOuter$;
  }

  /** The most rows without a partner that it keeps, for sides of so many rows. */
  public static double mostUnmatched(Join join, double left, double right) {
    return (keepsUnmatched(0, join) ? left : 0) + (keepsUnmatched(1, join) ? right : 0);
  }

  /** Whether a node is a filter with EXISTS or IN, which Spark will run as semi and anti joins. */
  public static boolean hasFutureJoins(LogicalPlan node) {
    return node instanceof Filter filter
        && SubqueryExpression.hasInOrCorrelatedExistsSubquery(filter.condition());
  }

  /** Those of a plan and of its subqueries. */
  public static List<Join> within(LogicalPlan plan) {
    return Catalyst.nodes(plan)
        .flatMap(node -> node instanceof Join join ? Stream.of(join) : Stream.empty())
        .toList();
  }

  /** The conjuncts of its condition. */
  public static List<Expression> conditions(Join join) {
    return Catalyst.list(join.condition().toList()).stream().flatMap(Catalyst::conjuncts).toList();
  }

  /** The same by what they read. The left side is their relation 0, and the right side their 1. */
  public static Stream<Condition> read(Join join) {
    return conditions(join).stream().map(test -> Condition.of(test, value -> sideOf(value, join)));
  }

  /** Its equalities. */
  public static List<Condition.KeyPair> keys(Join join) {
    return read(join)
        .flatMap(
            condition ->
                condition instanceof Condition.KeyPair pair ? Stream.of(pair) : Stream.empty())
        .toList();
  }

  /** Its conditions on the rows of one side alone. */
  public static Stream<Expression> conditionsOn(int side, Join join) {
    return read(join)
        .filter(
            condition -> condition instanceof Condition.OnRelation own && own.relation() == side)
        .map(Condition::test);
  }

  /** The columns of one side that its condition reads. */
  public static List<Attribute> columnsRead(int side, Join join) {
    return Plans.output(join.children().apply(side)).stream()
        .filter(join.references()::contains)
        .distinct()
        .toList();
  }

  /** Whether a condition that is no equality reads both sides. */
  public static boolean testsPairs(Join join) {
    return read(join).anyMatch(Condition.Residual.class::isInstance);
  }

  /** Whether nothing has to be tested on each pair of rows with equal keys. */
  public static boolean hasOnlyKeys(Join join) {
    return keys(join).size() == conditions(join).size();
  }

  /** The inner join on its equalities alone, which has the pairs of rows that Spark would test. */
  public static Join onKeys(Join join) {
    return of(join.left(), INNER, join.right(), keys(join).stream().map(Condition::test).toList());
  }

  public static Join of(
      LogicalPlan left, JoinType type, LogicalPlan right, List<Expression> conditions) {
    return new Join(
        left,
        right,
        type,
        Option.apply(conditions.stream().reduce(And::new).orElse(null)),
        JoinHint.NONE());
  }

  /** The unmatched rows of one side of an outer join, with NULL for the other side. */
  public static LogicalPlan padded(LogicalPlan unmatched, Join outer) {
    List<Attribute> columns = Plans.output(outer);
    return Plans.projectAs(
        columns,
        position -> {
          Attribute column = columns.get(position);
          return unmatched.outputSet().contains(column)
              ? column
              : new Literal(null, column.dataType());
        },
        unmatched);
  }

  public static Join withSides(Join join, LogicalPlan left, LogicalPlan right) {
    return (Join) join.withNewChildren(Catalyst.seq(List.of(left, right)));
  }

  public static Join withSide(Join join, int side, LogicalPlan rows) {
    return side == 0 ? withSides(join, rows, join.right()) : withSides(join, join.left(), rows);
  }

  /** Even an empty hint keeps any optimizer from reordering a join. */
  public static Join fixed(Join join) {
    Option<HintInfo> empty = Option.apply(new HintInfo(Option.empty()));
    return join.hint().equals(JoinHint.NONE()) ? hinted(join, new JoinHint(empty, empty)) : join;
  }

  /**
   * Whether it is an inner join without a hint, perhaps below projections that only drop columns.
   */
  public static boolean isMovable(LogicalPlan node) {
    return Plans.onlyDropsColumns(node)
        ? isMovable(node.children().head())
        : node instanceof Join join && isInner(join) && join.hint().equals(JoinHint.NONE());
  }

  public static Join withConditions(Join join, Stream<Expression> conditions) {
    return hinted(of(join.left(), join.joinType(), join.right(), conditions.toList()), join.hint());
  }

  public static Join hinted(Join join, JoinHint hint) {
    return new Join(join.left(), join.right(), join.joinType(), join.condition(), hint);
  }

  /** The side whose columns are all that a value reads. A constant counts as the left one's. */
  public static OptionalInt sideOf(Expression value, Join join) {
    return IntStream.of(0, 1)
        .filter(side -> value.references().subsetOf(join.children().apply(side).outputSet()))
        .findFirst();
  }
}
