package io.einsketch.internal.core.hash;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.Trials;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.math3.stat.inference.ChiSquareTest;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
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
    assertJointlyUniform(keys, PolynomialHash::new);
    assertJointlyUniform(keys, MixingHash::new);
  }

  static Stream<Arguments> structuredKeys() {
    return Stream.<Map.Entry<String, LongUnaryOperator>>of(
            Map.entry("consecutive", i -> i),
            Map.entry("multiples of 1000", i -> 1000 * i),
            Map.entry("high bits", i -> i << 52),
            Map.entry("a grid", i -> ((i / 32) << 32) + i % 32),
            Map.entry("doubles", i -> Fingerprints.ofDouble(i / 8.0)),
            Map.entry("the stream's own step", i -> i * Fingerprints.GOLDEN))
        .map(entry -> Arguments.of(entry.getKey(), entry.getValue()));
  }

  /** With 4-wise independence, the sketched squared norm of n ones has variance 2n(n - 1)/m. */
  @ParameterizedTest(name = "{0}")
  @MethodSource("structuredKeys")
  void theMixingHashHasTheProvenVarianceOnStructuredKeys(
      String unusedName, LongUnaryOperator structure) {
    int count = 1024;
    int size = 64;
    long[] keys = LongStream.range(0, count).map(structure).toArray();
    for (Function<Seed, CellHash> family :
        List.<Function<Seed, CellHash>>of(PolynomialHash::new, MixingHash::new)) {
      double[] norms = new double[20_000];
      int[] cells = new int[count];
      for (int trial = 0; trial < norms.length; trial++) {
        family.apply(new Seed(6).child(trial)).place(keys, count, size, cells);
        double[] sketch = new double[size];
        for (int cell : cells) {
          sketch[Cell.bucket(cell)] += Cell.signed(cell, 1);
        }
        norms[trial] = Arrays.stream(sketch).map(counter -> counter * counter).sum();
      }
      new Trials(norms).assertMeanIs(count);
      new Trials(norms).squaredErrors(count).assertMeanIs(2.0 * count * (count - 1) / size);
    }
  }

  private static void assertJointlyUniform(long[] keys, Function<Seed, CellHash> family) {
    int size = 3;
    long[] observed = new long[(int) Math.pow(2 * size, keys.length)];
    int[] cells = new int[keys.length];
    for (int trial = 0; trial < SEEDS; trial++) {
      family.apply(new Seed(5).child(trial)).place(keys, keys.length, size, cells);
      observed[Arrays.stream(cells).reduce(0, (code, cell) -> code * 2 * size + cell)]++;
    }
    double[] expected = new double[observed.length];
    Arrays.fill(expected, 1);
    assertThat(new ChiSquareTest().chiSquareTest(expected, observed)).isGreaterThan(1e-6);
  }
}
