package io.einsketch.internal.join.method;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.method.convolution.ConvolutionEstimator;
import io.einsketch.internal.join.method.recursive.RecursiveEstimator;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Trials;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class PaperMethodsTest {
  private static Trials trials(SlicingEstimator method, Contractible example, int size, int count) {
    Budget budget = new Budget(size, count, new Seed(11));
    return new Trials(
        method
            .runSliced(example.network(), new Scanner(example.runner()), budget)
            .get(Slice.WHOLE)
            .estimate()
            .values());
  }

  static Stream<Arguments> networks() {
    List<String> acyclic =
        List.of("a,a", "a,ab,b", "a,ab,bc,c", "a,a,a", "abc,a,b,c", "abc,ab,a,c", "aab,ba");
    List<String> cyclic = List.of("ab,bc,ca", "ab,bc,cd,da", "ab,bc,ca,a");
    return Stream.concat(
        Stream.concat(acyclic.stream(), cyclic.stream())
            .map(shape -> Arguments.of(new ConvolutionEstimator(), shape)),
        acyclic.stream().map(shape -> Arguments.of(new RecursiveEstimator(), shape)));
  }

  /** Lemmas 6 and 9. Without complements the mean falls to near 0; without signs it rises. */
  @ParameterizedTest
  @MethodSource("networks")
  void isUnbiasedAndWithinItsVarianceBound(SlicingEstimator method, String shape) {
    Contractible example = Contractible.random(shape, 24, 5, 1);
    int size = 32;
    int t = example.network().contractions().size();
    double bound =
        method instanceof ConvolutionEstimator
            ? Math.pow(3, t) / size
            : Math.pow(1 + 8.0 / size, 2 * t) - 1;
    double truth = example.bruteForce();

    Trials trials = trials(method, example, size, 20_000);

    trials.assertMeanIs(truth);
    Trials errors = trials.squaredErrors(truth);
    assertThat(errors.mean())
        .isPositive()
        .isLessThan(bound * example.squaredNorms() + errors.tolerance());
    assertThat(method.varianceBound(t, size)).isCloseTo(bound, within(1e-9));
  }

  /**
   * Lemma 7. On an all-ones chain of q contractions over n values, each frequency of the product is
   * a product of q independent factors. Two frequencies' factors have the mixed moment 2 - 1/n if
   * they are equal or opposite, 3 - 2/n if both, and 1 otherwise, which gives the variance exactly.
   */
  @ParameterizedTest
  @CsvSource({"2,'a,ab,b'", "4,'a,ab,bc,cd,d'", "6,'a,ab,bc,cd,de,ef,f'"})
  void convolutionGrowsExponentiallyOnAllOnesChainsAndRecursiveDoesNot(int q, String shape) {
    int n = 3;
    double m = 16;
    Contractible chain = Contractible.of(shape, order -> allOnes(order, n));
    double truth = Math.pow(n, q);
    double exponential =
        (2 * Math.pow(3 - 2.0 / n, q) + 2 * (m - 2) * Math.pow(2 - 1.0 / n, q) + m * m - 2 * m + 2)
                / (m * m)
            - 1;
    // Along a chain, the recursive method is one count sketch per contraction (Lemma 2).
    double polynomial = Math.pow(1 + 2 / m, q) - 1;

    Trials convolution =
        trials(new ConvolutionEstimator(), chain, (int) m, 150_000).squaredErrors(truth);
    Trials recursive =
        trials(new RecursiveEstimator(), chain, (int) m, 20_000).squaredErrors(truth);

    convolution.assertMeanIs(exponential * truth * truth);
    assertThat(convolution.mean() + convolution.tolerance())
        .isGreaterThan((Math.pow(3, q) / (2 * m * m) - 1) * truth * truth);
    assertThat(recursive.mean()).isLessThan(polynomial * truth * truth + recursive.tolerance());
    if (q == 6) {
      assertThat(recursive.mean() + recursive.tolerance())
          .isLessThan(convolution.mean() - convolution.tolerance());
    }
  }

  private static Rows allOnes(int order, int n) {
    Rows rows = new Rows(order, 0);
    IntStream.range(0, order == 1 ? n : n * n).forEach(entry -> rows.add(1, entry % n, entry / n));
    return rows;
  }

  @Test
  void sizingFollowsChebyshevAndTheBinomialTail() {
    // One repetition: m = 3^t / (epsilon^2 delta).
    BoundedEstimator.Sizing loose = new ConvolutionEstimator().sizing(2, 0.1, 0.25);
    assertThat(loose.repetitions()).isEqualTo(1);
    assertThat(loose.size()).isCloseTo(3600, within(1.0));

    for (SlicingEstimator method : List.of(new ConvolutionEstimator(), new RecursiveEstimator())) {
      BoundedEstimator.Sizing strict = method.sizing(4, 0.1, 1e-4);
      double miss = method.varianceBound(4, strict.size()) / 0.01;
      double tail =
          1
              - new BinomialDistribution(null, strict.repetitions(), miss)
                  .cumulativeProbability(strict.repetitions() / 2);
      assertThat(tail).isBetween(0.9e-4, 1.0001e-4);
    }
  }
}
