package io.einsketch.spark.internal.stats;

import io.einsketch.Estimate;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.join.range.Bins;
import io.einsketch.internal.join.range.SpanSample;
import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.plan.range.RangeJoin;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Chooses the bins for joins on ranges, from a sample of each side. */
public final class RangeBins {
  private final JoinStatistics statistics;

  RangeBins(JoinStatistics statistics) {
    this.statistics = statistics;
  }

  /**
   * The bins for a join on a range, with the pairs that it tests without them. Nothing if those are
   * few, or if its sides cannot be read without running a join that explodes.
   */
  public Optional<Binning> of(RangeJoin range, double harmlessPairs, int fewestBins) {
    Join join = range.join();
    if (!Plans.standsAlone(join)
        || !Plans.inputs(join).stream().allMatch(statistics.counts()::isComputable)) {
      return Optional.empty();
    }
    double onKeys = pairsOnKeys(join);
    if (onKeys <= harmlessPairs) {
      return Optional.empty();
    }
    List<Source> sources = IntStream.of(0, 1).mapToObj(side -> ends(range, side)).toList();
    List<SpanSample> sides =
        SpanSample.ofSides(
            statistics.snapshot().runner(sources), new Seed(statistics.options().seed()));
    double pairs = Math.min(onKeys, sides.get(0).rows() * sides.get(1).rows());
    int reference =
        IntStream.of(0, 1)
            .filter(side -> range.spans().get(side).isPoint())
            .findFirst()
            .orElse(sides.get(0).rows() >= sides.get(1).rows() ? 0 : 1);
    double harmlessBytes = Broadcasting.of(statistics.spark()).harmlessBytes();
    IntToDoubleFunction mostCopies =
        side ->
            Broadcasting.hinted(join).equals(OptionalInt.of(side))
                ? harmlessBytes / Plans.rowBytes(join.children().apply(side))
                : Double.POSITIVE_INFINITY;
    Bins.Choice choice = Bins.choose(sides, reference, pairs, fewestBins, mostCopies);
    // A semi or anti join tests a row only until it finds a partner.
    double tested =
        Joins.givesPairs(join)
            ? pairs
            : pairs * Math.min(1, (sides.get(0).rows() + 1) / (choice.matches() + 1));
    return tested <= harmlessPairs ? Optional.empty() : Optional.of(new Binning(tested, choice));
  }

  /** The pairs that a join tests as it is, and what it would take on bins. */
  public record Binning(double pairs, Bins.Choice choice) {}

  private double pairsOnKeys(Join join) {
    if (Joins.keys(join).isEmpty()) {
      return Double.POSITIVE_INFINITY;
    }
    KeyPairs pairs = statistics.pairs();
    Optional<Estimate> rough = KeyPairs.canEstimate(join) ? pairs.of(join) : Optional.empty();
    return rough.orElseGet(() -> pairs.onKeys(join)).value();
  }

  private static Source ends(RangeJoin range, int side) {
    LogicalPlan rows = range.join().children().apply(side);
    rows.setAnalyzed();
    RangeJoin.Span span = range.spans().get(side);
    return new Source(rows, List.of(), List.of(span.low(), span.high()), Optional.empty());
  }
}
