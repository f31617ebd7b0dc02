package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Counters;
import java.io.Serializable;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** A count-min sketch of how many rows have each value of one column. */
final class CountMin implements Summary<CountMin> {
  static final int DEPTH = 3;

  /** One standard deviation above the median, for normal noise. */
  private static final double NOISE_PERCENTILE = 84;

  private final Seed[] hashes;
  private final Counters counters;

  CountMin(Seed seed, int width) {
    hashes = IntStream.range(0, DEPTH).mapToObj(seed::child).toArray(Seed[]::new);
    counters = new Counters(DEPTH, width);
  }

  void add(Rows batch) {
    long[] values = batch.column(0);
    for (int depth = 0; depth < DEPTH; depth++) {
      double[] vector = counters.vector(depth);
      for (int row = 0; row < batch.size(); row++) {
        vector[cell(depth, values[row])] += batch.weights()[row];
      }
    }
  }

  /** Counts with the other values' share of each counter taken off. */
  Frequencies frequencies() {
    double[] vector = counters.vector(0);
    double median = StatUtils.percentile(vector, 50);
    return new Frequencies(
        this, median, Math.max(1, StatUtils.percentile(vector, NOISE_PERCENTILE) - median));
  }

  /**
   * @param shared what a counter typically holds of other values
   * @param noise the count below which values cannot be told apart
   */
  record Frequencies(CountMin sketch, double shared, double noise) implements Serializable {
    /** Zero only for a value that no row has. */
    double of(long value) {
      double least = Double.POSITIVE_INFINITY;
      for (int depth = 0; depth < DEPTH; depth++) {
        least = Math.min(least, sketch.counters.vector(depth)[sketch.cell(depth, value)]);
      }
      return least <= noise ? least : Math.max(noise, least - shared);
    }
  }

  private int cell(int depth, long value) {
    return (int) (((hashes[depth].hash(value) >>> 32) * counters.vector(depth).length) >>> 32);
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
