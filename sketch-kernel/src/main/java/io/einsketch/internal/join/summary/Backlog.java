package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * Rows of one key that wait to go into a large table. If they turn out to have too many distinct
 * keys for it, the table's cache misses are spared.
 */
final class Backlog implements Serializable {
  /** So many bits for each key that is expected lose 6% of them to collisions. */
  private static final int BITS_PER_KEY = 8;

  /** It has no weights if they are all 1. */
  private record Batch(long[] keys, double[] weights) implements Serializable {}

  private final List<Batch> batches = new ArrayList<>();
  private long rows;

  void add(Rows batch) {
    int count = batch.size();
    if (count > 0) {
      batches.add(
          new Batch(
              Arrays.copyOf(batch.column(0), count),
              Arrays.copyOf(batch.weights(), Rows.areOnes(batch.weights(), count) ? 0 : count)));
      rows += count;
    }
  }

  long rows() {
    return rows;
  }

  /** With what each batch takes beyond its arrays, which matters where a filter leaves few rows. */
  long bytes() {
    return rows * Rows.rowBytes(1) + batches.size() * 64L;
  }

  /** A lower bound on the distinct keys of these and some other rows, from the bits they hit. */
  long distinctKeysWith(Rows others) {
    long bits = Math.min(1L << 32, Long.highestOneBit(BITS_PER_KEY * (rows + others.size() + 8)));
    long[] seen = new long[(int) (bits / Long.SIZE)];
    mark(others.column(0), others.size(), seen);
    batches.forEach(batch -> mark(batch.keys, batch.keys.length, seen));
    return Arrays.stream(seen).map(Long::bitCount).sum();
  }

  private static void mark(long[] keys, int count, long[] seen) {
    for (int row = 0; row < count; row++) {
      long hash = Fingerprints.mix(keys[row]);
      seen[(int) (hash >>> 6) & (seen.length - 1)] |= 1L << hash;
    }
  }

  /** Hands out copies, which the action may change. */
  void forEachBatch(Consumer<Rows> action) {
    Rows copy = Rows.batch(1);
    for (Batch batch : batches) {
      int count = batch.keys.length;
      System.arraycopy(batch.keys, 0, copy.column(0), 0, count);
      Arrays.fill(copy.weights(), batch.weights.length, count, 1);
      System.arraycopy(batch.weights, 0, copy.weights(), 0, batch.weights.length);
      copy.setSize(count);
      action.accept(copy);
    }
  }
}
