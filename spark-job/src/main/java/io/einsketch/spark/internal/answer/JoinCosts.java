package io.einsketch.spark.internal.answer;

import io.einsketch.Estimate;
import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Rewrites;
import io.einsketch.spark.internal.plan.range.RangeJoin;
import io.einsketch.spark.internal.plan.split.HotKeySplit;
import io.einsketch.spark.internal.result.ExplainedQuery;
import io.einsketch.spark.internal.result.HotKey;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.KeySkew;
import io.einsketch.spark.internal.stats.SizedJoins;
import io.einsketch.spark.internal.stats.Work;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import io.einsketch.spark.internal.text.Cures;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * What the joins of a plan cost besides their rows, and which of the session's rewrites would cut
 * that.
 */
final class JoinCosts {
  /** A cure must leave this many times fewer rows or pairs. */
  private static final double CLEAR_GAIN = 10;

  private final JoinStatistics statistics;
  private final SizedJoins sized;
  private final SparkSession spark;
  private final Work work;
  private final UpperBounds bounds;

  JoinCosts(JoinStatistics statistics, SizedJoins sized) {
    this.statistics = statistics;
    this.sized = sized;
    spark = statistics.spark();
    work = new Work(spark);
    bounds = statistics.bounds();
  }

  /**
   * Those that a join would test, if a condition of its own reads both sides and is no equality.
   */
  Optional<Estimate> pairs(LogicalPlan node) {
    return Rewrites.withoutNotIn(node) instanceof Join join && Joins.testsPairs(join)
        ? Optional.of(statistics.pairs().tested(join, harmlessRows(join)))
        : Optional.empty();
  }

  /** The least share of a join's rows that one task makes, if that holds the join up. */
  Optional<Double> busiestShare(LogicalPlan node, List<HotKey> hot) {
    if (!(node instanceof Join join)) {
      return Optional.empty();
    }
    double rows = sized.rows(join).value();
    double share = work.busiestShare(join, hot.stream().mapToDouble(HotKey::share).max().orElse(0));
    boolean shuffles = Broadcasting.of(spark).side(join).isEmpty();
    double input = shuffles ? share * Math.min(rows, inputRows(join)) : 0;
    return work.straggles(input, share * rows, rows) ? Optional.of(share) : Optional.empty();
  }

  /** Takes what was found of the plan's joins, in their order. */
  List<String> cures(List<ExplainedQuery.SizedJoin> found) {
    Optional<String> aggregating = aggregateFirst();
    List<String> cures = new ArrayList<>(aggregating.stream().toList());
    for (int position = 0; position < found.size(); position++) {
      if (sized.joins().get(position) instanceof Join join) {
        ExplainedQuery.SizedJoin own = found.get(position);
        double pairs = own.pairs().map(Estimate::value).orElse(0.0);
        if (pairs > harmlessRows(join)
            && pairs > CLEAR_GAIN * own.rows().value()
            && !RangeJoin.of(join).isEmpty()) {
          cures.add(Cures.binRanges(Cures.OPTIMIZE));
        } else if (own.busiestTaskShare().isPresent()
            && aggregating.isEmpty()
            && canSplit(join, own)) {
          cures.add(Cures.splitHotKeys(Cures.OPTIMIZE));
        }
        broadcast(join).ifPresent(cures::add);
      }
    }
    return cures.stream().distinct().toList();
  }

  private boolean canSplit(Join join, ExplainedQuery.SizedJoin found) {
    boolean shuffles = Broadcasting.of(spark).side(join).isEmpty();
    return KeySkew.canBeFound(join)
        && (found.rows().value() > harmlessRows(join)
            || (Joins.isOuter(join) && shuffles && HotKeySplit.suits(join)));
  }

  private Optional<String> aggregateFirst() {
    double rows = sized.largest().total().value();
    if (rows <= work.harmlessRows(0)
        || rows <= work.harmlessRows(bounds.expectedRows(sized.plan()))) {
      return Optional.empty();
    }
    double after = statistics.mostRowsIfAggregatedFirst(sized.plan(), rows / CLEAR_GAIN);
    return after <= rows / CLEAR_GAIN
        ? Optional.of(Cures.aggregateFirst(Cures.OPTIMIZE, after))
        : Optional.empty();
  }

  private Optional<String> broadcast(Join join) {
    Broadcasting broadcasting = Broadcasting.of(spark);
    boolean hinted = Broadcasting.hinted(join).isPresent();
    double limit = hinted ? work.bytesThatFit() : broadcasting.harmlessBytes();
    return broadcasting.side(join).stream()
        .mapToObj(join.children()::apply)
        .filter(side -> Plans.isScan(side) && (hinted || !Joins.keys(join).isEmpty()))
        .filter(
            side ->
                !Plans.hasFixedWidth(side)
                    || sized.rows(side).value() * Plans.rowBytes(side) > limit)
        .flatMap(
            side ->
                bounds.bytes().above(limit, side).stream()
                    .mapToObj(
                        bytes ->
                            hinted
                                ? Cures.removeHint(statistics.text().names().of(side), bytes)
                                : Cures.checkBroadcasts(statistics.text().names().of(side), bytes)))
        .findFirst();
  }

  private double harmlessRows(Join join) {
    return work.harmlessRows(inputRows(join));
  }

  private double inputRows(Join join) {
    return statistics.rows(Plans.inputs(join)).stream().mapToDouble(Estimate::value).sum();
  }
}
