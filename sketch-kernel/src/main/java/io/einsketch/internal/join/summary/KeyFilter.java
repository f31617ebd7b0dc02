package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.hash.Fingerprints;

/**
 * A bit for each key of a table, at the key's hash. It stays in cache where the table does not, and
 * rules out most absent keys with no branch.
 */
final class KeyFilter {
  private static final int BITS_PER_KEY = 32;

  /** 1 MiB. */
  private static final long MAX_BITS = 1 << 23;

  private final int size;
  private final long[] bits;

  KeyFilter(int size, long[] keys) {
    this.size = size;
    long length = Math.min(MAX_BITS, Long.highestOneBit((size + 128L) * BITS_PER_KEY));
    bits = new long[(int) (length / Long.SIZE)];
    for (int row = 0; row < size; row++) {
      int bit = bitOf(keys[row]);
      bits[bit >>> 6 & (bits.length - 1)] |= 1L << bit;
    }
  }

  /** How many keys it was made of. */
  int size() {
    return size;
  }

  /** Lists the rows whose key may be in the table, and counts those. */
  int retain(long[] keys, int count, int[] rows) {
    int kept = 0;
    for (int row = 0; row < count; row++) {
      int bit = bitOf(keys[row]);
      rows[kept] = row;
      kept += (int) (bits[bit >>> 6 & (bits.length - 1)] >>> bit & 1);
    }
    return kept;
  }

  /** One multiplication will do, since a poor spread costs only time. */
  private static int bitOf(long key) {
    return (int) ((key * Fingerprints.GOLDEN) >>> 41);
  }
}
