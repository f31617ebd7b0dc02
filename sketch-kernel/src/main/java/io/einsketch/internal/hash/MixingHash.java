package io.einsketch.internal.hash;

/**
 * SplitMix64 at the key's position in a seeded stream, at a third of the cost of {@link
 * PolynomialHash}. Its independence is measured, on structured keys too, but not proven.
 */
public record MixingHash(Seed seed) implements CellHash {
  @Override
  public void place(long[] keys, int count, int size, int[] cells) {
    Seed stream = seed;
    for (int i = 0; i < count; i++) {
      cells[i] = Cell.of(stream.hash(keys[i]), size);
    }
  }
}
