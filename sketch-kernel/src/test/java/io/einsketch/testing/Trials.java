package io.einsketch.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Independent outcomes of a random experiment. Checks allow five standard errors, which a correct
 * estimator exceeds about once in a million seeds.
 */
public record Trials(double[] values) {
  /** Enough for {@link #assertRateIsAtLeast} at 95%. */
  public static final int COVERAGE_SEEDS = 450;

  public double mean() {
    return StatUtils.mean(values);
  }

  public double tolerance() {
    return 5 * Math.sqrt(StatUtils.variance(values) / values.length);
  }

  public Trials squaredErrors(double truth) {
    return new Trials(
        Arrays.stream(values).map(value -> (value - truth) * (value - truth)).toArray());
  }

  /** Also checks that the trials are enough to tell the expected value from half of it. */
  public void assertMeanIs(double expected) {
    assertThat(mean()).isCloseTo(expected, within(tolerance() + 1e-9 * Math.abs(expected)));
    assertThat(tolerance()).as("resolution of the test").isLessThan(Math.abs(expected) / 2);
  }

  /**
   * Checks that something holds at a rate, in a way that a true rate passes but for one time in a
   * million, and that one ten points lower fails at least 99 times in 100.
   */
  public static void assertRateIsAtLeast(double rate, long successes, int trials) {
    int fewest = new BinomialDistribution(null, trials, rate).inverseCumulativeProbability(1e-6);
    assertThat(new BinomialDistribution(null, trials, rate - 0.1).cumulativeProbability(fewest - 1))
        .as("power of the test")
        .isGreaterThan(0.99);
    assertThat(successes).as("successes in %d trials", trials).isGreaterThanOrEqualTo(fewest);
  }
}
