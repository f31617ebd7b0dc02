package io.einsketch.spark.internal.stats;

import io.einsketch.Estimate;
import io.einsketch.internal.join.match.KeyCounts;
import io.einsketch.internal.join.match.KeyRows;
import io.einsketch.internal.join.match.Matches;
import io.einsketch.internal.join.match.SideMatches;
import io.einsketch.spark.internal.plan.contract.EagerAggregation;
import io.einsketch.spark.internal.plan.match.CountedJoin;
import io.einsketch.spark.internal.plan.match.Partners;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.run.KeyCodec;
import io.einsketch.spark.internal.run.KeyMatcher;
import io.einsketch.spark.internal.run.PartnerRows;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Counts exactly how the rows of a join's sides match, without running the join. */
public final class MatchCounter {
  /** A core tests about so many pairs in a minute. */
  public static final double PAIRS_PER_CORE = 1e9;

  private final JoinStatistics statistics;
  private final Snapshot snapshot;
  private final boolean aggregatesFirst;

  MatchCounter(JoinStatistics statistics, boolean aggregatesFirst) {
    this.statistics = statistics;
    this.aggregatesFirst = aggregatesFirst;
    snapshot = statistics.snapshot();
  }

  /**
   * For sides that are {@linkplain CountedJoin#grouped grouped}, since they have joins that
   * explode.
   */
  public MatchCounter aggregatingFirst() {
    return new MatchCounter(statistics, true);
  }

  /** Whether it can read one side without running a join that explodes. */
  public boolean canRead(CountedJoin join, int side) {
    return statistics.counts().isComputable(fix(List.of(join.keyRows(side))).get(0));
  }

  /** By its keys and its conditions on one side alone, with the near misses of unmatched keys. */
  public JoinMatches onKeys(CountedJoin join) {
    List<LogicalPlan> sides = keyRows(join);
    KeyMatcher matcher = new KeyMatcher(snapshot.spark(), join, sides);
    return JoinMatches.of(
        join,
        matcher
            .inMemory(
                smaller(sides.stream().map(MatchCounter::expectedRows).toList()), Long.MAX_VALUE)
            .filter(KeyCounts::isWhole)
            .map(counts -> Matches.withNearMisses(counts, new KeyCodec(join)))
            .orElseGet(matcher::shuffled));
  }

  /**
   * By its whole condition. Nothing if too many pairs of distinct rows would have to be tested.
   *
   * @param keyPairs the pairs of rows that have equal keys
   */
  public Optional<JoinMatches> onCondition(CountedJoin join, long keyPairs) {
    double limit = PAIRS_PER_CORE * snapshot.spark().sparkContext().defaultParallelism();
    if ((double) keyPairs > limit
        && (double) onKeys(distinctRows(join)).matches().pairs() > limit) {
      return Optional.empty();
    }
    return Optional.of(JoinMatches.of(join, new Matches(partners(join, 0), partners(join, 1))));
  }

  /**
   * As {@link #onKeys}, if one scan of each side will do and the keys of one fit in so many bytes.
   * The other's unmatched keys are counted only in part if they are many.
   */
  Optional<JoinMatches> cheaply(Join join, List<Double> expectedRows, long maxBytes) {
    CountedJoin counted = CountedJoin.of(join, List.of(), List.of());
    return new KeyMatcher(snapshot.spark(), counted, keyRows(counted))
        .inMemory(smaller(expectedRows), maxBytes)
        .flatMap(counts -> unlessTooMany(counted, counts));
  }

  private static Optional<JoinMatches> unlessTooMany(CountedJoin join, KeyCounts counts) {
    try {
      return Optional.of(JoinMatches.of(join, Matches.of(counts, new KeyCodec(join))));
    } catch (KeyRows.TooManyRows e) {
      return Optional.empty();
    }
  }

  static Estimate exactly(JoinStatistics statistics, long rows) {
    return statistics.estimates().exactly((double) rows, "the keys of both sides were counted");
  }

  static double expectedRows(LogicalPlan side) {
    return Source.ofRows(side).expectedRows();
  }

  private SideMatches partners(CountedJoin join, int side) {
    return new PartnerRows(new KeyCodec(join), join.measures().get(side).sums().size())
        .of(snapshot.spark(), fix(List.of(new Partners(join, side).byKey())).get(0));
  }

  private List<LogicalPlan> keyRows(CountedJoin join) {
    return fix(List.of(join.keyRows(0), join.keyRows(1)));
  }

  private List<LogicalPlan> fix(List<LogicalPlan> analyzed) {
    return snapshot.fix(analyzed).stream()
        .map(plan -> aggregatesFirst ? contracted(plan) : plan)
        .toList();
  }

  private LogicalPlan contracted(LogicalPlan plan) {
    LogicalPlan contracted = new EagerAggregation(statistics.bounds()).ofAll(plan);
    contracted.setAnalyzed();
    return contracted;
  }

  private static CountedJoin distinctRows(CountedJoin join) {
    return CountedJoin.of(join.grouped(0).grouped(1).join(), List.of(), List.of());
  }

  private static int smaller(List<Double> rows) {
    return rows.get(1) <= rows.get(0) ? 1 : 0;
  }
}
