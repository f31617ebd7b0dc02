package io.einsketch.internal.core.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.internal.core.hash.Seed;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SketchAlgebraTest {
  private static final Seed SEED = new Seed(3);

  private static double[] vector(int length, long seed) {
    return new SplittableRandom(seed).doubles(length, -1, 1).toArray();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 16, 17, 30, 211})
  void multiplyingSpectraConvolves(int size) {
    double[] x = vector(size, 1);
    double[] y = vector(size, 2);
    double[] convolution = new double[size];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        convolution[(i + j) % size] += x[i] * y[j];
      }
    }
    double noise =
        IntStream.range(1, size)
            .mapToDouble(d -> Math.pow(convolution[d] + convolution[size - d], 2) / 2)
            .average()
            .orElseThrow();

    Spectrum product = Spectrum.of(x).times(Spectrum.of(y));

    assertThat(product.inverse()).containsExactly(convolution, within(1e-9));
    assertThat(product.firstEntry()).isCloseTo(convolution[0], within(1e-9));
    assertThat(product.noiseVariance()).isCloseTo(noise, within(1e-9));
  }

  /** Lemma 5, against a transform computed from its definition. */
  @ParameterizedTest
  @ValueSource(ints = {16, 17, 30})
  void complementConjugatesTheSpectrum(int size) {
    CountSketch sketch = CountSketch.draw(SEED, size);
    double[] plain = sketch.times(vector(100, 4));
    double[] complement = sketch.complement().times(vector(100, 4));
    for (int k = 0; k < size; k++) {
      double realDifference = 0;
      double imaginarySum = 0;
      for (int j = 0; j < size; j++) {
        realDifference += (plain[j] - complement[j]) * Math.cos(2 * Math.PI * j * k / size);
        imaginarySum += (plain[j] + complement[j]) * Math.sin(2 * Math.PI * j * k / size);
      }
      assertThat(Math.hypot(realDifference, imaginarySum)).isLessThan(1e-9);
    }
    assertThat(Spectrum.of(plain).conjugate().inverse()).containsExactly(complement, within(1e-9));
    assertThat(sketch.complement().complement()).isEqualTo(sketch);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6})
  void hashingEachEntryEqualsSketchingTheFactors(int order) {
    int size = 19;
    List<double[]> factors = IntStream.range(0, order).mapToObj(mode -> vector(3, mode)).toList();
    int count = (int) Math.pow(3, order);
    long[][] keys = new long[order][count];
    double[] entries = new double[count];
    for (int entry = 0; entry < count; entry++) {
      entries[entry] = 1;
      for (int mode = 0, rest = entry; mode < order; mode++, rest /= 3) {
        keys[mode][entry] = rest % 3;
        entries[entry] *= factors.get(mode)[rest % 3];
      }
    }

    TensorSketch tensor = TensorSketch.draw(SEED, order, size);
    int[] cells = new int[count];
    tensor.place(keys, count, cells, new int[count]);
    double[] byEntry = new double[size];
    Counters.scatter(byEntry, cells, entries, count);
    assertThat(tensor.timesKronecker(factors)).containsExactly(byEntry, within(1e-9));

    RecursiveSketch recursive = RecursiveSketch.draw(SEED, order, size);
    Arrays.fill(byEntry, 0);
    Counters.scatter(
        byEntry,
        recursive.place(keys, count, new RecursiveSketch.Scratch(order, count)),
        entries,
        count);
    List<double[]> leaves =
        IntStream.range(0, order)
            .mapToObj(mode -> recursive.leaves().get(mode).times(factors.get(mode)))
            .toList();
    assertThat(recursive.combine(leaves)).containsExactly(byEntry, within(1e-9));
  }
}
