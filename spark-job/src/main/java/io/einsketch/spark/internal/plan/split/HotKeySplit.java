package io.einsketch.spark.internal.plan.split;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.Repeatability;
import io.einsketch.spark.internal.plan.network.AfterJoin;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.KnownNotNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.optimizer.PushDownPredicates;
import org.apache.spark.sql.catalyst.plans.JoinType;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Repartition;
import org.apache.spark.sql.catalyst.plans.logical.Union;

/**
 * Joins the rows of some keys apart from the rest. One side's rows of those keys are dealt out to
 * all tasks, and the other's are broadcast. Spark deals rows out alike when it retries a task.
 *
 * @param side the one that is dealt out. If the join keeps unmatched rows, it keeps this side's
 * @param hasNulls whether that side's rows with a NULL key, which match nothing, are set apart too
 */
public record HotKeySplit(Join join, int side, List<Row> keys, boolean hasNulls) {
  private static final int MAX_PUSHES = 20;

  /**
   * Whether a join can be split. Its sides are read twice, and its keys are computed on their
   * tables, so also on rows that a join or a subquery within a side would drop.
   */
  public static boolean suits(Join join) {
    return Repeatability.isSteady(join)
        && IntStream.of(0, 1).noneMatch(side -> mayFail(join, side));
  }

  /** The parts of a full join are of types that let Spark move a side's conditions down too. */
  private static boolean mayFail(Join join, int side) {
    LogicalPlan rows = join.children().apply(side);
    boolean isFull = Joins.keepsUnmatched(0, join) && Joins.keepsUnmatched(1, join);
    return (isFull && Joins.conditionsOn(side, join).anyMatch(AfterJoin::mayFail))
        || (!Plans.isScan(rows)
            && Joins.keys(join).stream()
                .flatMap(pair -> onItsTables(pair.keyOf(side), rows))
                .anyMatch(AfterJoin::mayFail));
  }

  /** What a key becomes where a filter on it comes to rest, as a test that no query makes shows. */
  private static Stream<Expression> onItsTables(Expression key, LogicalPlan rows) {
    return Catalyst.descendants(filtered(rows, new IsNull(new KnownNotNull(key))))
        .flatMap(Plans::expressions)
        .flatMap(Catalyst::conjuncts)
        .flatMap(
            test ->
                test instanceof IsNull probe && probe.child() instanceof KnownNotNull marked
                    ? Stream.of(marked.child())
                    : Stream.empty());
  }

  /** The rows that are broadcast. */
  public LogicalPlan partners() {
    return filtered(1 - side, isHot(1 - side));
  }

  /** Takes the number of tasks, unless the rows may stay where they are. */
  public LogicalPlan plan(OptionalInt tasks) {
    Expression own =
        Stream.concat(Stream.of(isHot(side)), nullTests()).reduce(Or::new).orElseThrow();
    LogicalPlan hot = filtered(side, own);
    LogicalPlan dealt = tasks.isPresent() ? new Repartition(tasks.getAsInt(), true, hot) : hot;
    JoinType type = Joins.isInner(join) ? Joins.INNER : side == 0 ? Joins.LEFT : Joins.RIGHT;
    List<LogicalPlan> parts =
        new ArrayList<>(
            List.of(
                withSides(
                    filtered(side, new Not(own)), filtered(1 - side, new Not(isHot(1 - side)))),
                Plans.renamed(
                    Joins.hinted(
                        Joins.of(
                            side == 0 ? dealt : partners(),
                            type,
                            side == 0 ? partners() : dealt,
                            Joins.conditions(join)),
                        side == 0 ? Joins.BROADCAST_RIGHT : Joins.BROADCAST_LEFT))));
    if (Joins.keepsUnmatched(1 - side, join)) {
      parts.add(
          Plans.renamed(
              Joins.padded(Joins.of(partners(), Joins.ANTI, hot, Joins.conditions(join)), join)));
    }
    return new Union(Catalyst.seq(parts), false, false);
  }

  /** Spark deals rows out by their bytes, so a task that runs again must get the same. */
  public static boolean canDealOut(Join join, int side) {
    return Repeatability.isSteady(join.children().apply(side));
  }

  /** The same join, with one side dealt out whole to so many tasks, and the other broadcast. */
  public static Join dealtOut(Join join, int side, int tasks) {
    LogicalPlan dealt = new Repartition(tasks, true, join.children().apply(side));
    return Joins.hinted(
        Joins.withSide(join, side, dealt),
        side == 0 ? Joins.BROADCAST_RIGHT : Joins.BROADCAST_LEFT);
  }

  /** It is never NULL, and is the same for any two rows whose keys match. */
  private Expression isHot(int ofSide) {
    // By a plain comparison, a cache or a file would skip the rows of NaN or of the other zero.
    List<Expression> columns =
        Joins.keys(join).stream().map(pair -> Catalyst.normalized(pair.keyOf(ofSide))).toList();
    return keys.stream()
        .map(
            key ->
                IntStream.range(0, columns.size())
                    .<Expression>mapToObj(
                        field ->
                            new EqualNullSafe(
                                columns.get(field),
                                Literal.create(key.get(field), columns.get(field).dataType())))
                    .reduce(And::new)
                    .orElseThrow())
        .reduce(Or::new)
        .orElse(Literal.FalseLiteral());
  }

  private Stream<Expression> nullTests() {
    return Joins.keys(join).stream()
        .filter(pair -> hasNulls && !pair.matchesNulls())
        .map(pair -> new IsNull(pair.keyOf(side)));
  }

  private Join withSides(LogicalPlan own, LogicalPlan other) {
    return side == 0 ? Joins.withSides(join, own, other) : Joins.withSides(join, other, own);
  }

  private LogicalPlan filtered(int ofSide, Expression test) {
    return filtered(join.children().apply(ofSide), test);
  }

  /**
   * Spark has moved the query's own filters down to its tables by now, and would not move this one.
   */
  private static LogicalPlan filtered(LogicalPlan rows, Expression test) {
    LogicalPlan plan = new Filter(test, rows);
    for (int push = 0; push < MAX_PUSHES; push++) {
      plan = PushDownPredicates.apply(plan);
    }
    return plan;
  }
}
