package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Counters;
import java.io.Serializable;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;

/** A count-min sketch of how many rows have each value of one column. */
final class CountMin implements Summary<CountMin> {
  static final int DEPTH = 3;

  /** One standard deviation above the median, for normal noise. */
  private static final double NOISE_PERCENTILE = 84;

  /** Each row of counters takes its own bits of one hash. */
  private static final int BITS = Long.SIZE / DEPTH;

  private final Seed seed;
  private final int width;
  private final Counters counters;

  CountMin(Seed seed, int width) {
    this.seed = seed;
    this.width = width;
    counters = new Counters(1, DEPTH * width);
  }

  void add(Rows batch) {
    long[] values = batch.column(0);
    double[] weights = batch.weights();
    double[] cells = counters.vector(0);
    for (int row = 0; row < batch.size(); row++) {
      long hash = seed.hash(values[row]);
      for (int depth = 0; depth < DEPTH; depth++) {
        cells[cell(hash, depth, width)] += weights[row];
      }
    }
  }

  /** Counts with the other values' share of each counter taken off. */
  Frequencies frequencies() {
    double[] cells = counters.vector(0);
    double shared = StatUtils.percentile(cells, 0, width, 50);
    // Values with a lower count cannot be told apart.
    double noise = Math.max(1, StatUtils.percentile(cells, 0, width, NOISE_PERCENTILE) - shared);
    return new Frequencies(
        seed,
        width,
        Arrays.stream(cells)
            .map(count -> count <= noise ? count : Math.max(noise, count - shared))
            .mapToInt(count -> Float.floatToIntBits((float) count))
            .toArray());
  }

  /** Every row of a side looks up two of these, so they are small enough for a core's cache. */
  static final class Frequencies implements Serializable {
    private final Seed seed;
    private final int width;

    /** The bits of floats, which are in the same order as their values and quicker to compare. */
    private final int[] cells;

    private Frequencies(Seed seed, int width, int[] cells) {
      this.seed = seed;
      this.width = width;
      this.cells = cells;
    }

    /** Zero only for a value that no row has, and otherwise at least 1. */
    double of(long value) {
      long hash = seed.hash(value);
      int least = Integer.MAX_VALUE;
      for (int depth = 0; depth < DEPTH; depth++) {
        least = Math.min(least, cells[cell(hash, depth, width)]);
      }
      return Float.intBitsToFloat(least);
    }
  }

  private static int cell(long hash, int depth, int width) {
    long bits = (hash >>> (depth * BITS)) & ((1L << BITS) - 1);
    return depth * width + (int) ((bits * width) >>> BITS);
  }

  @Override
  public CountMin merge(CountMin other) {
    counters.merge(other.counters);
    return this;
  }

  @Override
  public long bytes() {
    return counters.bytes();
  }
}
