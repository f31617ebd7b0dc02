package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Exact counts of keys that lie close together, as surrogate keys and dates do. A key's distance
 * from the least is its position, so that it takes a few bits and no hashing.
 *
 * <p>Each limit here is one that more rows can only break, so whether the counts fit does not
 * depend on the order of the rows.
 */
final class RangeCounts implements Serializable {
  private static final int REPEATING_WIDTH = 4;

  private final long maxBytes;
  private long least = Long.MAX_VALUE;
  private long greatest = Long.MIN_VALUE;

  /** The key at position zero. */
  private long origin;

  private Counts counts = Counts.NONE;

  /** With more counters overflowing than this, the width is chosen again. */
  private long overflowLimit;

  private long packedSize;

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
    if (!expect(low, high)) {
      return false;
    }
    for (int row = 0; row < batch.size(); row++) {
      keys[row] -= origin;
    }
    ((NarrowCounters) counts).add(batch);
    return true;
  }

  /** Makes room for a range of keys at once, unless it will never fit. */
  boolean expect(long low, long high) {
    if (!cover(Math.min(least, low), Math.max(greatest, high))) {
      return false;
    }
    least = Math.min(least, low);
    greatest = Math.max(greatest, high);
    return true;
  }

  /** Adds other counts a word at a time, or returns false if they have to come key by key. */
  boolean addByWords(RangeCounts other) {
    if (expect(other.least, other.greatest)
        && other.simplest() instanceof NarrowCounters addend
        && addend.fitsByWords(
            (NarrowCounters) counts,
            other.origin - origin,
            NarrowCounters.maxOverflowing(maxBytes))) {
      addend.addTo((NarrowCounters) counts, other.origin - origin);
      return true;
    }
    return false;
  }

  /** How many keys have a count. */
  long size() {
    return counts instanceof PackedCounts ? packedSize : counts.histogram().size();
  }

  /** Packs them, and tells whether each position has a counter, in so many bytes for each key. */
  boolean packsDensely(long bytesPerKey) {
    return pack().isPresent()
        && simplest() instanceof NarrowCounters counters
        && counters.bytes() <= bytesPerKey * packedSize;
  }

  /** Hands out each key with its count. */
  void forEachBatch(Consumer<Rows> action) {
    counts.shifted(origin).forEachBatch(action);
  }

  /** Gives up the working space, unless the counts do not fit the budget. They can still grow. */
  Optional<KeyWeights> pack() {
    if (!(counts instanceof PackedCounts)) {
      Optional<PackedCounts.Layout> layout = layout();
      if (layout.isEmpty()) {
        return Optional.empty();
      }
      packedSize = layout.get().size();
      counts = new PackedCounts(layout.get(), counts, origin - least);
      origin = least;
    }
    return Optional.of(new Packed(origin, (PackedCounts) counts));
  }

  private Optional<PackedCounts.Layout> layout() {
    long length = greatest - least + 1;
    CountHistogram histogram = simplest().histogram();
    return workingWidth(length, histogram, 1)
        .flatMap(unused -> PackedCounts.Layout.within(maxBytes, length, histogram));
  }

  private Counts simplest() {
    return counts instanceof PackedCounts packed ? packed.simplest() : counts;
  }

  /** Sees to it that there are counters for a range of keys, and wide enough ones. */
  private boolean cover(long low, long high) {
    long bits = NarrowCounters.workingBits(maxBytes);
    if (high - low < 0 || high - low >= bits) {
      return false;
    }
    if (counts instanceof NarrowCounters counters
        && counters.overflowing() <= overflowLimit
        && Long.compareUnsigned(low - origin, counters.length()) < 0
        && Long.compareUnsigned(high - origin, counters.length()) < 0) {
      return true;
    }
    long range = high - low + 1;
    // Narrower counters take a pass to assess, so they are a last resort.
    CountHistogram histogram = simplest().histogram();
    Optional<Integer> width =
        workingWidth(range, histogram, narrowestFor(range, histogram))
            .or(() -> workingWidth(range, histogram, 1));
    if (width.isEmpty()) {
      return false;
    }
    // Most of the spare room goes to the side that grew, since sorted keys keep growing there.
    long spare = Math.min(range, bits / width.get() - range);
    long first = low - (low < least && high == greatest ? spare - spare / 8 : spare / 8);
    NarrowCounters counters = new NarrowCounters(range + spare, width.get());
    simplest().addTo(counters, origin - first);
    // By then the overflows cost more than wider counters would.
    long breakEven =
        NarrowCounters.cost(range, width.get(), 0) / NarrowCounters.cost(0, 0, 1) * 3 / 2;
    overflowLimit =
        Math.min(NarrowCounters.maxOverflowing(maxBytes), breakEven + 2 * counters.overflowing());
    counts = counters;
    origin = first;
    return true;
  }

  /** Where keys repeat, their counts go on growing, and each change of width takes a pass. */
  private int narrowestFor(long range, CountHistogram histogram) {
    int current = simplest() instanceof NarrowCounters held ? held.width() : 1;
    boolean isRoomy = range * REPEATING_WIDTH / Byte.SIZE <= maxBytes / 2;
    return current < REPEATING_WIDTH && isRoomy && histogram.widerThan(1) > 0
        ? REPEATING_WIDTH
        : current;
  }

  /** The cheapest, which is as a rule the one that they are packed at, a word at a time. */
  private Optional<Integer> workingWidth(long range, CountHistogram histogram, int narrowest) {
    long widest = NarrowCounters.workingBits(maxBytes) / range;
    return NarrowCounters.WIDTHS.stream()
        .filter(width -> width >= narrowest && width <= widest)
        .filter(width -> histogram.widerThan(width) <= NarrowCounters.maxOverflowing(maxBytes))
        .min(
            Comparator.comparingLong(
                width -> NarrowCounters.cost(range, width, histogram.widerThan(width))));
  }

  private record Packed(long origin, PackedCounts counts) implements KeyWeights {
    /** A scratch array for the whole batch would push the counters out of the cache. */
    private static final int KEYS_AT_ONCE = 128;

    @Override
    public void multiply(long[] keys, double[] weights, int count) {
      double[] factors = new double[KEYS_AT_ONCE];
      for (int from = 0; from < count; from += KEYS_AT_ONCE) {
        int some = Math.min(KEYS_AT_ONCE, count - from);
        counts.read(keys, from, some, origin, factors);
        for (int row = 0; row < some; row++) {
          weights[from + row] = Lookups.product(weights[from + row], factors[row]);
        }
      }
    }

    @Override
    public double largest() {
      return counts.largest();
    }

    @Override
    public long bytes() {
      return counts.bytes();
    }
  }
}
