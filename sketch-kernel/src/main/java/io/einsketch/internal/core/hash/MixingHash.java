package io.einsketch.internal.core.hash;

/**
 * SplitMix64 at the key's position in a seeded stream, at a third of the cost of {@link
 * PolynomialHash}. Its independence is measured, on structured keys too, but not proven.
 */
public record MixingHash(Seed seed) implements CellHash {
  private static final int CHUNK = 1024;
  private static final ThreadLocal<long[]> WIDE = ThreadLocal.withInitial(() -> new long[CHUNK]);

  /** The JIT vectorises a loop only if it is short and has longs alone, so there are three. */
  @Override
  public void place(long[] keys, int count, int size, int[] cells) {
    Seed stream = seed;
    long[] wide = WIDE.get();
    for (int start = 0; start < count; start += CHUNK) {
      int length = Math.min(CHUNK, count - start);
      System.arraycopy(keys, start, wide, 0, length);
      for (int i = 0; i < length; i++) {
        wide[i] = stream.hash(wide[i]);
      }
      for (int i = 0; i < length; i++) {
        wide[i] = Cell.of(wide[i], size);
      }
      for (int i = 0; i < length; i++) {
        cells[start + i] = (int) wide[i];
      }
    }
  }
}
