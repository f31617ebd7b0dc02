package io.einsketch.spark.internal.answer;

import io.einsketch.internal.join.match.KeyRows;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.SameRows;
import io.einsketch.spark.internal.plan.match.CountedJoin;
import io.einsketch.spark.internal.plan.match.KeyForms;
import io.einsketch.spark.internal.plan.names.JoinText;
import io.einsketch.spark.internal.plan.written.WrittenJoin;
import io.einsketch.spark.internal.plan.written.WrittenJoins;
import io.einsketch.spark.internal.plan.written.WrittenQuery;
import io.einsketch.spark.internal.result.CheckedQuery;
import io.einsketch.spark.internal.result.CheckedQuery.Findings;
import io.einsketch.spark.internal.stats.JoinMatches;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.MatchCounter;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Checks the joins of a query as it is written, from the first to the last. */
final class Checker {
  /** Spark may make so many rows of any join, to check a later one, */
  private static final double FEW_ROWS = 1e8;

  /** and so many for each row of the largest table. */
  private static final double GROWTH = 8;

  private final WrittenJoins written;
  private final JoinStatistics statistics;
  private final JoinText text;
  private final List<Findings> checked = new ArrayList<>();
  private final List<String> unchecked = new ArrayList<>();
  private final Set<SameRows> modest = new HashSet<>();
  private double largestTable;

  Checker(WrittenQuery query, JoinStatistics statistics) {
    written = new WrittenJoins(query.plan());
    this.statistics = statistics;
    text = statistics.text();
  }

  CheckedQuery check() {
    for (int position = 0; position < written.joins().size(); position++) {
      WrittenJoin join = written.joins().get(position);
      try {
        Join shorter = statistics.lookups().skippedBelow(join.join());
        check(position, join, shorter).ifPresent(why -> leave(join.join(), why));
      } catch (KeyRows.TooManyRows e) {
        leave(join.join(), "it has 2^63 rows or more");
      }
    }
    written.others().forEach(other -> leave(other, "check takes no such operator"));
    return new CheckedQuery(List.copyOf(checked), List.copyOf(unchecked));
  }

  /**
   * Says why, if it cannot.
   *
   * @param shorter the join itself, or one with the same matches that skips earlier joins. If a
   *     side then lacks a summed column, and its rows repeat, it is counted again in full.
   */
  private Optional<String> check(int position, WrittenJoin join, Join shorter) {
    if (join.obstacle().isPresent()) {
      return join.obstacle();
    }
    JoinFindings findings = new JoinFindings(join, text);
    IntPredicate hasSums =
        side ->
            findings.sums(side).stream()
                .allMatch(
                    sum -> sum.references().subsetOf(shorter.children().apply(side).outputSet()));
    IntFunction<List<Expression>> sums =
        side -> hasSums.test(side) ? findings.sums(side) : List.of();
    CountedJoin counted =
        CountedJoin.of(KeyForms.forCounting(shorter), sums.apply(0), sums.apply(1));
    MatchCounter counter = statistics.matches();
    for (int side = 0; side < 2; side++) {
      if (!isModest(join.join().children().apply(side))) {
        counted = counted.grouped(side);
        counter = counter.aggregatingFirst();
        if (!counter.canRead(counted, side)) {
          return Optional.of("that would take running an earlier join that explodes");
        }
      }
    }
    JoinMatches onKeys = counter.onKeys(counted);
    Optional<JoinMatches> matches =
        Joins.testsPairs(counted.join())
            ? counter.onCondition(counted, onKeys.matches().pairs())
            : Optional.of(onKeys);
    if (matches.isEmpty()) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "its condition would have to be tested on more than %,.0f pairs of rows for each"
                  + " core",
              MatchCounter.PAIRS_PER_CORE));
    } else if (findings.sidesToSum(matches.get()).anyMatch(hasSums.negate())) {
      return check(position, join, join.join());
    }
    Optional<JoinMatches> onDays =
        KeyForms.onDays(counted.join()).map(counted::with).map(counter::onKeys);
    checked.add(findings.of(position, matches.get(), onKeys, onDays));
    noteSize(join.join(), onKeys);
    statistics.lookups().note(join.join(), matches.get());
    return Optional.empty();
  }

  private void noteSize(Join join, JoinMatches onKeys) {
    for (int side = 0; side < 2; side++) {
      if (!Operator.hasJoin(join.children().apply(side))) {
        largestTable = Math.max(largestTable, (double) onKeys.side(side).all().rows());
      }
    }
    if (Joins.stopsAtFirstMatch(join)
        || (double) onKeys.matches().pairs() <= Math.max(FEW_ROWS, GROWTH * largestTable)) {
      modest.add(new SameRows(join));
    }
  }

  /** Whether the checks so far have shown that. */
  private boolean isModest(LogicalPlan side) {
    return Catalyst.nodes(side)
        .filter(Operator::isJoin)
        .allMatch(join -> modest.contains(new SameRows(join)));
  }

  private void leave(LogicalPlan join, String why) {
    unchecked.add(
        "the %s of %s is not checked: %s".formatted(JoinText.kind(join), text.sides(join), why));
  }
}
