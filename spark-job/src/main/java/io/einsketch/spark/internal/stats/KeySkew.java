package io.einsketch.spark.internal.stats;

import com.google.common.collect.Iterables;
import io.einsketch.internal.join.match.KeyRows;
import io.einsketch.internal.join.match.Keyless;
import io.einsketch.internal.join.match.RankedKey;
import io.einsketch.internal.join.match.SideMatches;
import io.einsketch.spark.internal.plan.Condition;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Weights;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.LessThan;
import org.apache.spark.sql.catalyst.expressions.Rand$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * The keys that each make more than a task's fair share of a join's rows, as a sample of each side
 * shows.
 *
 * @param side the one that has most of their rows, or whose rows the join keeps
 * @param hasNulls whether that side's rows with a NULL key are among them
 * @param rows of the whole join
 * @param busiest the rows that the hottest makes
 * @param busiestInput its rows on that side
 */
public record KeySkew(
    int side, List<Row> keys, boolean hasNulls, double rows, double busiest, double busiestInput) {
  /**
   * A hot key has thousands of rows in so many, and the keys of two such samples fit in any heap.
   */
  private static final double SAMPLED_ROWS = 2e5;

  /** Fewer rows of a key in a sample may be chance. */
  private static final int FEWEST_SAMPLED = 10;

  private record Load(Optional<Row> key, long sampled, double input, double rows) {}

  /** Whether a join's keys can be sampled, at the price of a scan of its tables. */
  public static boolean canBeFound(Join join) {
    return Joins.givesPairs(join)
        && !Joins.keys(join).isEmpty()
        && join.subqueries().isEmpty()
        && KeyPairs.canEstimate(join);
  }

  /** Takes a join for which it can. */
  static Optional<KeySkew> of(JoinStatistics statistics, Join join, UpperBounds bounds, int tasks) {
    List<Double> sizes = Plans.inputs(join).stream().map(bounds::expectedRows).toList();
    double[] shares =
        sizes.stream().mapToDouble(size -> Math.min(1, SAMPLED_ROWS / size)).toArray();
    Join sampled =
        Joins.withConditions(
            Joins.withSides(
                join, sample(join.left(), shares[0], 0), sample(join.right(), shares[1], 1)),
            Joins.keys(join).stream().map(Condition::test));
    return statistics
        .matches()
        .cheaply(sampled, sizes, Long.MAX_VALUE)
        .filter(matches -> matches.values().isPresent())
        .flatMap(
            matches ->
                IntStream.of(0, 1)
                    .filter(side -> Joins.isInner(join) || Joins.keepsUnmatched(side, join))
                    .mapToObj(side -> of(matches, side, shares, tasks))
                    .flatMap(Optional::stream)
                    .max(
                        Comparator.comparingDouble(KeySkew::busiest)
                            .thenComparingDouble(KeySkew::busiestInput)));
  }

  private static Optional<KeySkew> of(JoinMatches matches, int side, double[] shares, int tasks) {
    SideMatches own = matches.side(side);
    boolean keeps = Joins.keepsUnmatched(side, matches.join());
    double perPair = 1 / (shares[0] * shares[1]);
    double perRow = 1 / shares[side];
    List<Load> loads = new ArrayList<>();
    for (RankedKey key :
        Iterables.concat(own.mostPairs(), keeps ? own.commonestUnmatched() : List.of())) {
      KeyRows counts = key.rows();
      loads.add(
          new Load(
              matches.values().map(values -> values.apply(key.key())),
              counts.rows(),
              (double) counts.rows() * perRow,
              (double) counts.pairs() * perPair + (double) counts.unmatched() * perRow));
    }
    long nulls = keeps ? own.rows(Keyless.NULL_KEY) : 0;
    loads.add(new Load(Optional.empty(), nulls, (double) nulls * perRow, (double) nulls * perRow));
    double rows =
        Math.max(
            (double) own.all().pairs() * perPair + (double) nulls * perRow,
            keeps ? (double) own.all().rows() * perRow : 0);
    List<Load> hot =
        loads.stream()
            .filter(
                load -> load.rows > rows / tasks && (perRow == 1 || load.sampled >= FEWEST_SAMPLED))
            .toList();
    return hot.stream()
        .max(Comparator.comparingDouble(Load::rows))
        .map(
            top ->
                new KeySkew(
                    side,
                    hot.stream().flatMap(load -> load.key.stream()).toList(),
                    hot.stream().anyMatch(load -> load.key.isEmpty()),
                    Math.max(rows, top.rows),
                    top.rows,
                    top.input));
  }

  private static LogicalPlan sample(LogicalPlan side, double share, long seed) {
    // Spark adds the partition's number to a seed, so the two sides' seeds lie far apart.
    return share < 1
        ? new Filter(
            new LessThan(Rand$.MODULE$.apply(seed << Integer.SIZE), Weights.constant(share)), side)
        : side;
  }
}
