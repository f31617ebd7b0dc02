package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;

/**
 * Exact counts of keys that lie close together, as surrogate keys and dates do. A key's distance
 * from the least is its position, so that it takes a few bits and no hashing.
 *
 * <p>Each limit here is one that more rows can only break, so whether the counts fit does not
 * depend on the order of the rows.
 */
final class RangeCounts implements Serializable {
  private final long maxBytes;
  private long least = Long.MAX_VALUE;
  private long greatest = Long.MIN_VALUE;

  /** The key at position zero. */
  private long origin;

  private Counts counts = Counts.NONE;

  RangeCounts(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  /**
   * Takes keys with whole, positive weights, and may overwrite them.
   *
   * @return false, with the rows and the counts unchanged, if they will never fit
   */
  boolean add(Rows batch) {
    long[] keys = batch.column(0);
    long low = least;
    long high = greatest;
    for (int row = 0; row < batch.size(); row++) {
      low = Math.min(low, keys[row]);
      high = Math.max(high, keys[row]);
    }
    if (batch.size() == 0) {
      return true;
    }
    if (!cover(low, high)) {
      return false;
    }
    least = low;
    greatest = high;
    for (int row = 0; row < batch.size(); row++) {
      keys[row] -= origin;
    }
    ((NarrowCounters) counts).add(batch);
    return true;
  }

  /** Makes room for the range of other counts at once, and not key by key. */
  void expect(RangeCounts other) {
    cover(Math.min(least, other.least), Math.max(greatest, other.greatest));
  }

  /** Hands out each key with its count. */
  void forEachBatch(Consumer<Rows> action) {
    counts.shifted(origin).forEachBatch(action);
  }

  /** Gives up the working space, unless the counts do not fit the budget. They can still grow. */
  Optional<KeyWeights> pack() {
    if (!(counts instanceof PackedCounts)) {
      long length = greatest - least + 1;
      CountHistogram histogram = new CountHistogram(counts);
      Optional<PackedCounts.Layout> layout =
          PackedCounts.Layout.within(maxBytes, length, histogram);
      if (layout.isEmpty() || workingWidth(length, histogram).isEmpty()) {
        return Optional.empty();
      }
      counts = new PackedCounts(layout.get(), counts.shifted(origin - least));
      origin = least;
    }
    return Optional.of(new Packed(origin, (PackedCounts) counts));
  }

  /** Sees to it that there are counters for a range of keys, and wide enough ones. */
  private boolean cover(long low, long high) {
    long bits = NarrowCounters.workingBits(maxBytes);
    if (high - low < 0 || high - low >= bits) {
      return false;
    }
    if (counts instanceof NarrowCounters counters
        && counters.overflowing() <= NarrowCounters.maxOverflowing(maxBytes)
        && Long.compareUnsigned(low - origin, counters.length()) < 0
        && Long.compareUnsigned(high - origin, counters.length()) < 0) {
      return true;
    }
    long range = high - low + 1;
    OptionalInt width = workingWidth(range, new CountHistogram(counts));
    if (width.isEmpty()) {
      return false;
    }
    // Most of the spare room goes to the side that grew, since sorted keys keep growing there.
    long spare = Math.min(range, bits / width.getAsInt() - range);
    long first = low - (low < least && high == greatest ? spare - spare / 8 : spare / 8);
    NarrowCounters counters = new NarrowCounters(range + spare, width.getAsInt());
    counts.shifted(origin - first).forEachBatch(counters::add);
    counts = counters;
    origin = first;
    return true;
  }

  /** Up to a byte while that takes one budget, which spares most counts a change of width. */
  private OptionalInt workingWidth(long range, CountHistogram histogram) {
    long widest = NarrowCounters.workingBits(maxBytes) / range;
    long roomy = widest / NarrowCounters.WORKING_BUDGETS;
    return NarrowCounters.WIDTHS.stream()
        .mapToInt(Integer::intValue)
        .filter(width -> width <= widest && (width >= Byte.SIZE || 2L * width > roomy))
        .filter(width -> histogram.widerThan(width) <= NarrowCounters.maxOverflowing(maxBytes))
        .findFirst();
  }

  private record Packed(long origin, PackedCounts counts) implements KeyWeights {
    @Override
    public void multiply(long[] keys, double[] weights, int count) {
      long[] positions = new long[count];
      for (int row = 0; row < count; row++) {
        positions[row] = keys[row] - origin;
      }
      double[] factors = new double[count];
      counts.read(positions, count, factors);
      for (int row = 0; row < count; row++) {
        weights[row] = factors[row] == 0 ? 0 : weights[row] * factors[row];
      }
    }

    @Override
    public long bytes() {
      return counts.bytes();
    }
  }
}
