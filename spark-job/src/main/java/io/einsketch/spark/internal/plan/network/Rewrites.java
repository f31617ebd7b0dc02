package io.einsketch.spark.internal.plan.network;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Condition;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.AttributeSet;
import org.apache.spark.sql.catalyst.expressions.AttributeSet$;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.catalyst.trees.TreePattern;
import org.apache.spark.sql.types.DataTypes;

/** Other plans for the same rows. */
public final class Rewrites {
  private Rewrites() {}

  /** An outer join is its inner join, and the unmatched rows with NULL for the other side. */
  static List<LogicalPlan> partsOfOuter(Join join) {
    List<Expression> conditions = Joins.conditions(join);
    List<LogicalPlan> parts =
        new ArrayList<>(List.of(Joins.of(join.left(), Joins.INNER, join.right(), conditions)));
    if (Joins.keepsUnmatched(0, join)) {
      parts.add(Joins.padded(Joins.of(join.left(), Joins.ANTI, join.right(), conditions), join));
    }
    if (Joins.keepsUnmatched(1, join)) {
      parts.add(Joins.padded(Joins.of(join.right(), Joins.ANTI, join.left(), conditions), join));
    }
    return parts;
  }

  /** Each has the union's columns. */
  static List<LogicalPlan> partsOfUnion(Union union) {
    return Plans.inputs(union).stream()
        .map(part -> Plans.projectAs(Plans.output(union), Plans.output(part)::get, part))
        .toList();
  }

  /**
   * NOT IN has no equality to join on, since NULL on either side counts as a match. So rows pass
   * only if the list is empty or there is no such NULL, and then as in any anti join.
   */
  public static LogicalPlan withoutNotIn(LogicalPlan plan) {
    if (!plan.containsPattern(TreePattern.LEFT_SEMI_OR_ANTI_JOIN())) {
      return plan;
    }
    LogicalPlan node = Catalyst.mapInputs(plan, Rewrites::withoutNotIn);
    if (!(node instanceof Join join
        && join.joinType().equals(Joins.ANTI)
        && join.condition().isDefined()
        && join.condition().get() instanceof Or either
        && either.left() instanceof EqualTo equal
        && either.right().semanticEquals(new IsNull(equal)))) {
      return node;
    }
    Join plain = Joins.of(join.left(), Joins.ANTI, join.right(), List.of(equal));
    return Joins.keys(plain).stream()
        .findFirst()
        .<LogicalPlan>map(
            keys -> Joins.withSides(plain, withoutNullMatches(join, keys), join.right()))
        .orElse(node);
  }

  private static LogicalPlan withoutNullMatches(Join notIn, Condition.KeyPair keys) {
    NamedExpression rows = Plans.count(Weights.constant(1));
    NamedExpression values = Plans.count(keys.keyOf(1));
    Expression passes =
        new Or(
            new EqualTo(rows.toAttribute(), new Literal(0L, DataTypes.LongType)),
            new And(
                new IsNotNull(keys.keyOf(0)),
                new EqualTo(rows.toAttribute(), values.toAttribute())));
    return Joins.of(
        notIn.left(),
        Joins.SEMI,
        Shims.aggregate(List.of(), List.of(rows, values), notIn.right()),
        List.of(passes));
  }

  /**
   * Drops, before each join, the columns that only the query's result has. They change no count,
   * and each join of a {@code SELECT *} would carry those of all the joins below it.
   */
  public static LogicalPlan withoutResultColumns(LogicalPlan query) {
    return narrowed(query, AttributeSet$.MODULE$.empty());
  }

  /** Takes the columns that are read above the node. */
  private static LogicalPlan narrowed(LogicalPlan node, AttributeSet read) {
    if (!Operator.hasJoin(node)) {
      return node;
    } else if (node instanceof Project project) {
      // What is computed stays, since it may hold a subquery with joins of its own.
      List<NamedExpression> kept =
          Catalyst.list(project.projectList()).stream()
              .filter(column -> !(column instanceof Attribute) || read.contains(column))
              .toList();
      LogicalPlan fewer = Plans.project(kept.stream(), project.child());
      return fewer.mapChildren(input -> narrowed(input, fewer.references()));
    } else if (!Operator.passesColumns(node)) {
      return node;
    }
    AttributeSet needed = read.$plus$plus(node.references());
    return node.mapChildren(
        input -> node instanceof Join ? only(needed, input) : narrowed(input, needed));
  }

  private static LogicalPlan only(AttributeSet needed, LogicalPlan input) {
    LogicalPlan narrow = narrowed(input, needed);
    List<Attribute> columns = Plans.output(narrow);
    return columns.stream().allMatch(needed::contains)
        ? narrow
        : Plans.project(columns.stream().filter(needed::contains), narrow);
  }

  /** Puts a condition as far down as projections and joins allow. */
  static LogicalPlan filtered(Expression condition, LogicalPlan node) {
    if (Plans.isProjection(node)) {
      return Plans.withInput(
          node, filtered(Plans.inlined(condition, node), node.children().head()));
    } else if (node instanceof Join join && Joins.isInner(join)) {
      return Joins.of(
          join.left(),
          Joins.INNER,
          join.right(),
          Stream.concat(Joins.conditions(join).stream(), Stream.of(condition)).toList());
    } else if (node instanceof Join join && Joins.isSemiOrAnti(join)) {
      return Joins.withSides(join, filtered(condition, join.left()), join.right());
    }
    return new Filter(condition, node);
  }

  /**
   * Does an inner, semi or anti join before the network's last join on its left, if its condition
   * needs only one side of that.
   */
  static Optional<LogicalPlan> earlier(Join join, NetworkFinder networks) {
    LogicalPlan left = join.left();
    if (!networks.isNetwork(left)) {
      return Optional.empty();
    }
    if (left instanceof Project project) {
      Stream<NamedExpression> added =
          Joins.isInner(join)
              ? Plans.output(join.right()).stream().map(NamedExpression.class::cast)
              : Stream.empty();
      return earlier(
              Joins.of(
                  project.child(), join.joinType(), join.right(), inlinedConditions(join, project)),
              networks)
          .map(
              moved ->
                  Plans.project(
                      Stream.concat(Catalyst.list(project.projectList()).stream(), added), moved));
    }
    Join below = (Join) left;
    if (!reads(join, below.right())) {
      return Optional.of(
          Joins.withSides(below, Joins.withSides(join, below.left(), join.right()), below.right()));
    } else if (!reads(join, below.left())) {
      return Optional.of(
          Joins.withSides(below, below.left(), Joins.withSides(join, below.right(), join.right())));
    }
    return Optional.empty();
  }

  /**
   * A semi or anti join ignores copies on its right, so an inner join there may be a semi join, if
   * only one of its sides is read.
   */
  static Optional<LogicalPlan> withSemiJoinOnRight(Join join) {
    if (Plans.isProjection(join.right())) {
      return withSemiJoinOnRight(
          Joins.of(
              join.left(),
              join.joinType(),
              join.right().children().head(),
              inlinedConditions(join, join.right())));
    }
    if (!(join.right() instanceof Join below && Joins.isInner(below))) {
      return Optional.empty();
    }
    return Stream.of(below, swapped(below))
        .filter(inner -> !reads(join, inner.right()))
        .findFirst()
        .map(
            inner ->
                Joins.withSides(
                    join,
                    join.left(),
                    Joins.of(inner.left(), Joins.SEMI, inner.right(), Joins.conditions(inner))));
  }

  static Join swapped(Join inner) {
    return Joins.of(inner.right(), Joins.INNER, inner.left(), Joins.conditions(inner));
  }

  private static List<Expression> inlinedConditions(Join join, LogicalPlan projection) {
    return Joins.conditions(join).stream().map(test -> Plans.inlined(test, projection)).toList();
  }

  private static boolean reads(Join join, LogicalPlan side) {
    return !join.references().intersect(side.outputSet()).isEmpty();
  }
}
