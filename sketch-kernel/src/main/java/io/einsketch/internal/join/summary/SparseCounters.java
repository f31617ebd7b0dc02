package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * {@link SignedCounters} on their way between JVMs. A bucket that is not zero takes a byte or two,
 * and any other none.
 *
 * <p>Each is a varint of its value, with the sign in the second bit. The lowest bit says that
 * buckets were skipped before it, and a second varint then says how many.
 */
final class SparseCounters implements Serializable {
  private static final int MAX_BUCKET_BYTES = 15;

  private final int size;

  /** Each is one batch, and is small enough for G1 to treat as an ordinary object. */
  private final List<byte[]> blocks = new ArrayList<>();

  SparseCounters(SignedCounters counters) {
    size = counters.size();
    byte[] block = new byte[Rows.BATCH * MAX_BUCKET_BYTES];
    counters.whileEachBatch(0, batch -> blocks.add(Arrays.copyOf(block, encode(batch, block))));
  }

  int size() {
    return size;
  }

  /** Hands out rows of a bucket and its value. The action may change them. */
  void forEachBatch(Consumer<Rows> action) {
    Rows batch = Rows.batch(1);
    for (byte[] block : blocks) {
      decode(block, batch);
      action.accept(batch);
    }
  }

  private static int encode(Rows batch, byte[] block) {
    int length = 0;
    long next = 0;
    for (int row = 0; row < batch.size(); row++) {
      long value = (long) batch.weights()[row];
      long skipped = batch.column(0)[row] - next;
      length = write((value << 1 ^ value >> 63) << 1 | -skipped >>> 63, block, length);
      length = skipped == 0 ? length : write(skipped, block, length);
      next += skipped + 1;
    }
    return length;
  }

  private static int write(long number, byte[] block, int start) {
    int end = start;
    long rest = number;
    for (; rest >= 0x80; rest >>>= 7) {
      block[end++] = (byte) (rest | 0x80);
    }
    block[end] = (byte) rest;
    return end + 1;
  }

  private static void decode(byte[] block, Rows batch) {
    long[] buckets = batch.column(0);
    double[] values = batch.weights();
    int count = 0;
    long next = 0;
    for (int at = 0; at < block.length; count++) {
      long code = 0;
      int shift = 0;
      do {
        code |= (block[at] & 0x7FL) << shift;
        shift += 7;
      } while (block[at++] < 0);
      if ((code & 1) != 0) {
        shift = 0;
        do {
          next += (block[at] & 0x7FL) << shift;
          shift += 7;
        } while (block[at++] < 0);
      }
      buckets[count] = next++;
      values[count] = (double) (code >>> 2 ^ -(code >>> 1 & 1));
    }
    batch.setSize(count);
  }
}
