package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.relation.PackedLongs;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PrimitiveIterator;
import java.util.stream.IntStream;

/**
 * Ascending positions in the encoding of Elias and Fano, at about 3 + log2(length / size) bits
 * each. The low bits of each are kept as they are. The high bits name a group, and each group is
 * written as a one for every member and then a zero.
 */
final class EliasFano implements Serializable {
  static final long ABSENT = -1;

  private static final int GROUPS_PER_START = 128;

  private final long length;
  private final int lowBits;
  private final PackedLongs low;
  private final long[] high;

  /** How many positions lie before every 128th group, so that a search begins near its own. */
  private final long[] starts;

  private long size;

  /** Takes the positions of so many counts, all below the length. */
  EliasFano(long length, long expected, Counts counts) {
    this.length = length;
    lowBits = bestLowBits(length, expected);
    long groups = groups(length, lowBits);
    low = PackedLongs.zeros(expected, lowBits);
    high = new long[Math.toIntExact(NarrowCounters.wordsFor(expected + groups))];
    starts = new long[Math.toIntExact(groups / GROUPS_PER_START + 2)];
    counts.forEachBatch(
        batch -> {
          for (int row = 0; row < batch.size(); row++) {
            append(batch.column(0)[row]);
          }
        });
    Arrays.parallelPrefix(starts, Long::sum);
  }

  /** Grows with each argument. */
  static long bytes(long length, long size) {
    return bytes(length, size, bestLowBits(length, size));
  }

  long bytes() {
    return bytes(length, size, lowBits);
  }

  /** How many of the positions lie before this one, or {@link #ABSENT} if it is not among them. */
  long rank(long position) {
    if (position < 0 || position >= length) {
      return ABSENT;
    }
    long group = position >>> lowBits;
    long wanted = position & low.mask();
    for (long bit = firstBitOf(group); (high[(int) (bit >>> 6)] >>> bit & 1) != 0; bit++) {
      long found = low.get(bit - group);
      if (found >= wanted) {
        return found == wanted ? bit - group : ABSENT;
      }
    }
    return ABSENT;
  }

  /** The positions in ascending order. */
  PrimitiveIterator.OfLong iterator() {
    return new PrimitiveIterator.OfLong() {
      private long rank;
      private int word;
      private long bits = high[0];

      @Override
      public boolean hasNext() {
        return rank < size;
      }

      @Override
      public long nextLong() {
        while (bits == 0) {
          bits = high[++word];
        }
        long group = (long) word * Long.SIZE + Long.numberOfTrailingZeros(bits) - rank;
        bits &= bits - 1;
        return group << lowBits | low.get(rank++);
      }
    };
  }

  private void append(long position) {
    long group = position >>> lowBits;
    high[(int) ((group + size) >>> 6)] |= 1L << (group + size);
    starts[(int) (group / GROUPS_PER_START) + 1]++;
    low.set(size++, position & low.mask());
  }

  /** Skips the zeros that end the groups between the nearest start and this one. */
  private long firstBitOf(long group) {
    int skipped = (int) (group % GROUPS_PER_START);
    long bit = starts[(int) (group / GROUPS_PER_START)] + group - skipped;
    if (skipped == 0) {
      return bit;
    }
    int word = (int) (bit >>> 6);
    long zeros = ~high[word] & -1L << bit;
    while (Long.bitCount(zeros) < skipped) {
      skipped -= Long.bitCount(zeros);
      zeros = ~high[++word];
    }
    int offset = 0;
    for (int step = Long.SIZE / 2; step > 0; step /= 2) {
      offset += Long.bitCount(zeros & ~(-1L << (offset + step))) < skipped ? step : 0;
    }
    return (long) word * Long.SIZE + offset + 1;
  }

  private static int bestLowBits(long length, long size) {
    return IntStream.rangeClosed(0, PackedLongs.widthOf(length))
        .boxed()
        .min(Comparator.comparingLong(bits -> bytes(length, size, bits)))
        .orElseThrow();
  }

  private static long groups(long length, int lowBits) {
    return (length >>> lowBits) + 1;
  }

  private static long bytes(long length, long size, int lowBits) {
    long groups = groups(length, lowBits);
    return Long.BYTES
        * (PackedLongs.wordsFor(size, lowBits)
            + NarrowCounters.wordsFor(size + groups)
            + groups / GROUPS_PER_START
            + 2);
  }
}
