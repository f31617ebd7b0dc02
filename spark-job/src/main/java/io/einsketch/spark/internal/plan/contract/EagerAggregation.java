package io.einsketch.spark.internal.plan.contract;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.analysis.UpdateAttributeNullability;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;

/** Rewrites aggregates over joins. The rows that they give stay the same. */
public final class EagerAggregation {
  /** A side of fewer rows is likely to be broadcast once it is grouped. */
  private static final double SHUFFLED_ROWS = 1e6;

  /** With fewer rows for each key, a task meets too few of them twice to send less. */
  private static final double ROWS_PER_KEY = 8;

  private final Knowledge knowledge;

  /** The inner joins whose order is settled, and whether each is part of a cycle. */
  private final IdentityHashMap<LogicalPlan, Boolean> settled = new IdentityHashMap<>();

  /** What is known of the data. It chooses between plans, and every plan is right. */
  public interface Knowledge {
    /** Whether no two rows of one side of a join have the same key. */
    boolean hasUniqueKeys(Join join, int side);

    double expectedRows(LogicalPlan plan);
  }

  public EagerAggregation(Knowledge knowledge) {
    this.knowledge = knowledge;
  }

  /** The joins between an aggregate and its tables, from the bottom up. */
  public static Stream<Join> joinsBelow(LogicalPlan node) {
    return Plans.inputs(node).stream()
        .filter(EagerAggregation::passes)
        .flatMap(
            input ->
                Stream.concat(
                    joinsBelow(input),
                    input instanceof Join join ? Stream.of(join) : Stream.empty()));
  }

  /** Whether some of those form a cycle, so that their order matters even after a rewrite. */
  public static boolean hasCycle(LogicalPlan node) {
    return Plans.inputs(node).stream()
        .filter(EagerAggregation::passes)
        .anyMatch(input -> Joins.isMovable(input) ? hasCycle(Ears.of(input)) : hasCycle(input));
  }

  private static boolean hasCycle(Ears run) {
    return run.isCyclic()
        || run.relations().stream()
            .filter(EagerAggregation::passes)
            .anyMatch(EagerAggregation::hasCycle);
  }

  /** Whether it is an aggregate over a join, all of whose functions can take partial values. */
  public static boolean suits(LogicalPlan node) {
    return node instanceof Aggregate aggregate
        && isPlain(node)
        && joinsBelow(node).findAny().isPresent()
        && FinalAggregate.takes(aggregate)
        && hasDistinctColumns(aggregate.child());
  }

  /**
   * Spark 3.5 may give two uses of a view the same column ids, which only projections keep apart.
   */
  private static boolean hasDistinctColumns(LogicalPlan joins) {
    List<ExprId> ids =
        inputsOf(joins)
            .flatMap(input -> Plans.output(input).stream().map(Attribute::exprId).distinct())
            .toList();
    return Set.copyOf(ids).size() == ids.size();
  }

  private static Stream<LogicalPlan> inputsOf(LogicalPlan node) {
    return passes(node)
        ? Plans.inputs(node).stream().flatMap(EagerAggregation::inputsOf)
        : Stream.of(node);
  }

  /** With every aggregate rewritten that suits. */
  public LogicalPlan ofAll(LogicalPlan plan) {
    LogicalPlan node = plan.mapChildren(this::ofAll);
    return suits(node) ? of((Aggregate) node) : node;
  }

  /** Takes one that suits. */
  public LogicalPlan of(Aggregate aggregate) {
    FinalAggregate result = new FinalAggregate(aggregate);
    return UpdateAttributeNullability.apply(
        result.over(reduce(aggregate.child(), result.request())));
  }

  private Reduced reduce(LogicalPlan node, Request request) {
    if (!passes(node)
        || (node instanceof Project
            && !request.expressions().allMatch(value -> Plans.canInline(value, node)))) {
      return Reduced.of(request, node);
    } else if (node instanceof Join join) {
      return Joins.isMovable(join) && !settled.containsKey(join)
          ? reduce(ordered(join, request), request)
          : reduceJoin(join, request);
    }
    Request below = new Request();
    UnaryOperator<Expression> inlined =
        value -> node instanceof Project ? Plans.inlined(value, node) : value;
    Map<ExprId, Expression> meanings =
        request.filled(
            value -> below.value(inlined.apply(value)),
            partial -> below.partial(partial.map(inlined)));
    Optional<Expression> test =
        node instanceof Filter filter
            ? Optional.of(below.value(filter.condition()))
            : Optional.empty();
    Reduced input = reduce(node.children().head(), below);
    return new Reduced(
            below, Plans.filter(test.stream().map(input::fill), input.rows()), input.meanings())
        .meeting(request, meanings);
  }

  private LogicalPlan ordered(Join run, Request request) {
    Ears ears = Ears.of(run);
    List<Expression> kept = List.copyOf(request.values().keySet());
    LogicalPlan plan = ears.ordered(kept, knowledge::expectedRows).orElse(run);
    settle(plan, ears.isCyclic());
    return plan;
  }

  private void settle(LogicalPlan node, boolean isCyclic) {
    if (Joins.isMovable(node)) {
      settled.put(node, isCyclic);
      Plans.inputs(node).forEach(input -> settle(input, isCyclic));
    }
  }

  private Reduced reduceJoin(Join join, Request request) {
    Sides sides = new Sides(join);
    Joins.keys(join).forEach(pair -> sides.value(pair.test()));
    int[] keys = {sides.request(0).values().size(), sides.request(1).values().size()};
    List<Expression> conditions = Joins.conditions(join).stream().map(sides::value).toList();
    Map<ExprId, Expression> meanings = request.filled(sides::value, sides::partial);
    IntPredicate keepsOnlyKeys = side -> sides.request(side).values().size() == keys[side];

    List<LogicalPlan> inputs = new ArrayList<>();
    Map<ExprId, Expression> before = new HashMap<>();
    Map<ExprId, Expression> after = new HashMap<>();
    for (int side = 0; side < 2; side++) {
      Reduced input = reduce(join.children().apply(side), sides.request(side));
      input = paysToGroup(join, side, keepsOnlyKeys) ? input.grouped() : input;
      Reduced.Padded padded =
          Joins.keepsUnmatched(1 - side, join)
              ? input.padded()
              : new Reduced.Padded(input, input.meanings());
      inputs.add(padded.side().rows());
      before.putAll(padded.side().meanings());
      after.putAll(padded.meanings());
    }
    Join joined =
        Joins.withConditions(
            Joins.withSides(join, inputs.get(0), inputs.get(1)),
            Catalyst.substitute(conditions, before).stream());
    return new Reduced(request, Joins.fixed(joined), after).meeting(request, meanings);
  }

  /** Once a side has one row for each key, the join adds no rows, so the other side may stay. */
  private boolean paysToGroup(Join join, int side, IntPredicate keepsOnlyKeys) {
    if (Joins.stopsAtFirstMatch(join)) {
      return side == 1 && passes(join.right());
    }
    // The pairs that close a cycle are quicker to make than to group.
    IntPredicate canGroup = own -> !settled.getOrDefault(join.children().apply(own), false);
    double rows = knowledge.expectedRows(join.children().apply(side));
    double otherRows = knowledge.expectedRows(join.children().apply(1 - side));
    boolean isSmaller = side == 1 ? rows <= otherRows : rows < otherRows;
    boolean shrinksItsShuffle = otherRows >= SHUFFLED_ROWS && rows >= ROWS_PER_KEY * otherRows;
    boolean otherWillDo =
        canGroup.test(1 - side)
            && keepsOnlyKeys.test(1 - side)
            && !(keepsOnlyKeys.test(side) && (isSmaller || shrinksItsShuffle));
    return canGroup.test(side)
        && !otherWillDo
        && !knowledge.hasUniqueKeys(join, 0)
        && !knowledge.hasUniqueKeys(join, 1);
  }

  /** Whether a request can go through a node, to a join. */
  private static boolean passes(LogicalPlan node) {
    return isPlain(node)
        && (node instanceof Join join
            ? !Joins.onlyAddsColumns(join)
            : (node instanceof Project || node instanceof Filter)
                && passes(node.children().head()));
  }

  private static boolean isPlain(LogicalPlan node) {
    return Plans.isDeterministic(node)
        && node.subqueries().isEmpty()
        && !Plans.readsItsSurroundings(node);
  }
}
