package io.einsketch.spark.internal.stats;

import io.einsketch.Estimate;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.SameRows;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Sizes outer, semi and anti joins on equalities by counting their matches, where the keys of one
 * side fit. That takes one scan of each side, and also tells the rows that find no partner.
 */
final class MatchedJoins {
  /**
   * A sample of a side would take about so many scans, each with a summary of the budget's size.
   */
  private static final int BUDGETS = 8;

  private final JoinStatistics statistics;
  private final RowCounts counts;
  private final ComputedInputs inputs;
  private final Map<SameRows, JoinMatches> found = new HashMap<>();

  /** Each join with the rows expected of its sides, which decide whose keys must fit. */
  private final Set<List<?>> tried = new HashSet<>();

  MatchedJoins(JoinStatistics statistics, RowCounts counts, ComputedInputs inputs) {
    this.statistics = statistics;
    this.counts = counts;
    this.inputs = inputs;
  }

  static boolean suits(LogicalPlan node) {
    return node instanceof Join join
        && (Joins.isOuter(join) || Joins.isSemiOrAnti(join))
        && !Joins.keys(join).isEmpty()
        && !Joins.testsPairs(join)
        && join.subqueries().isEmpty();
  }

  Optional<JoinMatches> find(LogicalPlan join) {
    return suits(join) ? Optional.ofNullable(found.get(new SameRows(join))) : Optional.empty();
  }

  /** Notes the rows of a join that suits, of its inputs and of its pairs, if it can count them. */
  void count(Join join) {
    List<LogicalPlan> sides = Plans.inputs(join);
    if (counts.find(join).isPresent() || !sides.stream().allMatch(counts::isComputable)) {
      return;
    }
    List<Double> expected =
        sides.stream()
            .map(
                side ->
                    counts
                        .find(side)
                        .map(Estimate::value)
                        .orElseGet(() -> MatchCounter.expectedRows(side)))
            .toList();
    if (!tried.add(List.of(new SameRows(join), expected))) {
      return;
    }
    long maxBytes =
        Math.min(
            BUDGETS * Budget.of(statistics.options()).bytes(), statistics.options().maxMemory());
    Join prepared = (Join) statistics.lookups().skippedBelow(join).mapChildren(inputs::prepare);
    statistics
        .matches()
        .cheaply(prepared, expected, maxBytes)
        .ifPresent(matches -> note(join, matches));
  }

  private void note(Join join, JoinMatches matches) {
    found.put(new SameRows(join), matches);
    statistics.lookups().note(join, matches);
    note(join, matches.rows());
    note(join.left(), matches.side(0).all().rows());
    note(join.right(), matches.side(1).all().rows());
    if (Joins.hasOnlyKeys(join)) {
      note(statistics.networks().pairs(join), matches.matches().pairs());
    }
  }

  /** A count that a double cannot hold is left to be estimated. */
  private void note(LogicalPlan plan, long rows) {
    if ((double) rows < Vectors.ROUNDED) {
      counts.put(plan, MatchCounter.exactly(statistics, rows));
    }
  }
}
