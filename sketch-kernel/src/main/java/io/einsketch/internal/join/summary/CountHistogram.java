package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.relation.PackedLongs;
import java.util.Arrays;

/** How many counts need how many bits, from which the size of any layout follows. */
final class CountHistogram {
  private final long[] byBits = new long[Long.SIZE];
  private final long[] byBitsLessOne = new long[Long.SIZE];

  CountHistogram(Counts counts) {
    counts.forEachBatch(
        batch -> {
          for (int row = 0; row < batch.size(); row++) {
            long count = (long) batch.weights()[row];
            byBits[PackedLongs.widthOf(count)]++;
            byBitsLessOne[PackedLongs.widthOf(count - 1)]++;
          }
        });
  }

  long size() {
    return widerThan(0);
  }

  long widerThan(int bits) {
    return Arrays.stream(byBits, bits + 1, Long.SIZE).sum();
  }

  /** The same, when one is taken from each count. */
  long lessOneWiderThan(int bits) {
    return Arrays.stream(byBitsLessOne, bits + 1, Long.SIZE).sum();
  }
}
