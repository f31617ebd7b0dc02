package io.einsketch.internal.core.hash;

import java.util.List;

/**
 * Takes buckets from one hash and signs from the product of several. The first may be among those,
 * and is then evaluated once.
 */
public record SignedHash(CellHash buckets, List<CellHash> signs) implements CellHash {
  @Override
  public void place(long[] keys, int count, int size, int[] cells) {
    buckets.place(keys, count, size, cells);
    if (!signs.contains(buckets)) {
      for (int i = 0; i < count; i++) {
        cells[i] &= ~1;
      }
    }
    for (CellHash sign : signs) {
      if (!sign.equals(buckets)) {
        int[] others = new int[count];
        sign.place(keys, count, size, others);
        for (int i = 0; i < count; i++) {
          cells[i] ^= others[i] & 1;
        }
      }
    }
  }
}
