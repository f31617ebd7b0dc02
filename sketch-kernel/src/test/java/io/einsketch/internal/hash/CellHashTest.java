package io.einsketch.internal.hash;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.math3.stat.inference.ChiSquareTest;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CellHashTest {
  private static final int SEEDS = 40_000;

  /** Progressions, which defeat linear hashes, and keys that are equal modulo the prime. */
  static Stream<long[]> fourKeys() {
    return Stream.of(
        new long[] {0, 1, 2, 3},
        new long[] {0, 1L << 32, 1L << 63, (1L << 32) + (1L << 63)},
        new long[] {7, -1, 7 + (1L << 61) - 1, Long.MAX_VALUE});
  }

  @Property(tries = 500, seed = "2")
  void polynomialMatchesBigIntegerArithmetic(@ForAll long bits, @ForAll long key) {
    Seed seed = new Seed(bits);
    IntFunction<BigInteger> element =
        position -> BigInteger.valueOf(PolynomialHash.element(seed, position));
    BigInteger x =
        element
            .apply(0)
            .multiply(BigInteger.valueOf(key >>> 32))
            .add(BigInteger.valueOf(key & 0xFFFFFFFFL));
    BigInteger value = BigInteger.ZERO;
    for (int position = 1; position <= 4; position++) {
      value = value.multiply(x).add(element.apply(position));
    }
    assertThat(new PolynomialHash(seed).evaluate(key))
        .isEqualTo(value.mod(BigInteger.valueOf((1L << 61) - 1)).longValueExact());
  }

  @ParameterizedTest
  @MethodSource("fourKeys")
  void cellsOfFourKeysAreJointlyUniform(long[] keys) {
    int size = 3;
    long[] observed = new long[(int) Math.pow(2 * size, keys.length)];
    int[] cells = new int[keys.length];
    for (int trial = 0; trial < SEEDS; trial++) {
      new PolynomialHash(new Seed(5).child(trial)).place(keys, keys.length, size, cells);
      observed[Arrays.stream(cells).reduce(0, (code, cell) -> code * 2 * size + cell)]++;
    }
    double[] expected = new double[observed.length];
    Arrays.fill(expected, 1);
    assertThat(new ChiSquareTest().chiSquareTest(expected, observed)).isGreaterThan(1e-6);
  }
}
