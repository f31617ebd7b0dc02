package io.einsketch.internal.tensor.compress;

import io.einsketch.internal.core.relation.Rows;
import java.util.Collections;
import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.function.ObjLongConsumer;
import java.util.stream.LongStream;

/**
 * Every combination of some indices for each mode, in C order.
 *
 * @param counts how many indices each mode has
 * @param choices for each mode, its index at each position
 */
public record Grid(long[] counts, List<LongUnaryOperator> choices) {
  public static Grid of(List<Long> shape) {
    return new Grid(
        shape.stream().mapToLong(Long::longValue).toArray(),
        Collections.nCopies(shape.size(), LongUnaryOperator.identity()));
  }

  /** Exact up to 2^63, where it stays. */
  public long size() {
    return LongStream.of(counts)
        .reduce(1, (a, b) -> Math.multiplyHigh(a, b) != 0 || a * b < 0 ? Long.MAX_VALUE : a * b);
  }

  /** Hands out a range of the combinations in batches, each with the position of its first row. */
  public void forEachBatch(long from, long to, ObjLongConsumer<Rows> action) {
    Rows batch = new Rows(counts.length, (int) Math.min(Rows.BATCH, to - from));
    long[] at = new long[counts.length];
    long rest = from;
    for (int mode = counts.length - 1; mode >= 0 && from < to; mode--) {
      at[mode] = rest % counts[mode];
      rest /= counts[mode];
    }
    for (long start = from; start < to; start += Rows.BATCH) {
      batch.setSize((int) Math.min(Rows.BATCH, to - start));
      for (int row = 0; row < batch.size(); row++) {
        for (int mode = 0; mode < counts.length; mode++) {
          batch.column(mode)[row] = choices.get(mode).applyAsLong(at[mode]);
        }
        for (int mode = counts.length - 1; mode >= 0 && ++at[mode] == counts[mode]; mode--) {
          at[mode] = 0;
        }
      }
      action.accept(batch, start);
    }
  }
}
