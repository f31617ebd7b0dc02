package io.einsketch.internal.core.hash;

/**
 * A random cubic over the field of 2^61 - 1 elements. Its values at any four keys are independent,
 * so signs and buckets are 4-wise independent, of each other too.
 *
 * <p>A key has more bits than the field, so its halves are first combined with a random multiplier.
 * Two keys then coincide with probability 2^-61.
 */
public record PolynomialHash(long highHalf, long cubic, long quadratic, long linear, long constant)
    implements CellHash {
  private static final long PRIME = (1L << 61) - 1;

  public PolynomialHash(Seed seed) {
    this(element(seed, 0), element(seed, 1), element(seed, 2), element(seed, 3), element(seed, 4));
  }

  @Override
  public void place(long[] keys, int count, int size, int[] cells) {
    for (int i = 0; i < count; i++) {
      cells[i] = (int) Cell.of(evaluate(keys[i]) << 3, size);
    }
  }

  long evaluate(long key) {
    long x = multiplyAdd(highHalf, key >>> 32, key & 0xFFFFFFFFL);
    long value = multiplyAdd(multiplyAdd(multiplyAdd(cubic, x, quadratic), x, linear), x, constant);
    return value >= PRIME ? value - PRIME : value;
  }

  /** Congruent to a * b + c, and at most 2^61 + 3 when the arguments are. */
  private static long multiplyAdd(long a, long b, long c) {
    long low = a * b;
    long sum = (low & PRIME) + ((low >>> 61) | (Math.multiplyHigh(a, b) << 3)) + c;
    return (sum & PRIME) + (sum >>> 61);
  }

  static long element(Seed seed, int position) {
    return (seed.child(position).bits() >>> 3) % PRIME;
  }
}
