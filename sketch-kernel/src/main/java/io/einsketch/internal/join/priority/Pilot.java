package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.LowestRows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;

/**
 * A priority sample of one side, which tells what a sample with any other threshold would hold. It
 * can be far smaller than that one, since the rows that cost the most are sure to be in it.
 */
final class Pilot {
  /** No importance is as much as 2 to this power. */
  private static final double MAX_EXPONENT = 128;

  /** Finds a threshold to a part in a thousand. */
  private static final int HALVINGS = 17;

  private final double threshold;
  private final long[] keys;
  private final double[] importances;
  private final double[] partners;

  Pilot(Priority priority, LowestRows lowest) {
    Rows rows = lowest.inOrder(rank -> true);
    threshold =
        lowest.firstRankBeyond(rows.size()).stream()
            .mapToDouble(Double::longBitsToDouble)
            .findFirst()
            .orElse(Double.POSITIVE_INFINITY);
    keys = Arrays.copyOf(rows.column(0), rows.size());
    importances =
        IntStream.range(0, keys.length)
            .mapToDouble(row -> priority.importance(keys[row], rows.column(1)[row]))
            .toArray();
    partners = Arrays.stream(keys).mapToDouble(priority.partners()::of).toArray();
  }

  /** Infinite if it has every row that can add to the join. */
  double threshold() {
    return threshold;
  }

  /** The distinct rows that a sample is expected to have. */
  double size(double other) {
    return IntStream.range(0, keys.length).mapToDouble(row -> standsFor(row, other)).sum();
  }

  /** The pairs that those make with the whole other side. */
  double pairs(double other) {
    return IntStream.range(0, keys.length)
        .mapToDouble(row -> standsFor(row, other) * partners[row])
        .sum();
  }

  /** Those rows by key. */
  Rows keys(double other) {
    Rows expected = new Rows(1, keys.length);
    IntStream.range(0, keys.length).forEach(row -> expected.add(standsFor(row, other), keys[row]));
    return expected;
  }

  boolean hasOneRowPerKey() {
    return WeightTable.of(keys(threshold)).rows().size() == keys.length;
  }

  /** The highest threshold, up to a limit, that passes a test which all lower ones pass too. */
  static double highest(double limit, DoublePredicate test) {
    if (test.test(limit)) {
      return limit;
    }
    // No importance is below 1, so a threshold of 1 keeps every row.
    double low = -MAX_EXPONENT;
    double step = MAX_EXPONENT / 2;
    for (int halving = 0; halving < HALVINGS; halving++, step /= 2) {
      double higher = Math.pow(2, low + step);
      low += higher < limit && test.test(higher) ? step : 0;
    }
    return Math.pow(2, low);
  }

  private double standsFor(int row, double other) {
    return Math.min(1, other * importances[row]) / Math.min(1, threshold * importances[row]);
  }
}
