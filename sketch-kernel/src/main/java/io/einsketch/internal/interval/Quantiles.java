package io.einsketch.internal.interval;

import org.apache.commons.math3.distribution.BetaDistribution;
import org.apache.commons.math3.distribution.TDistribution;

/** The quantiles from which intervals are made. */
public final class Quantiles {
  private Quantiles() {}

  /** The multiple of an estimated standard error that makes a two-sided interval. */
  static double student(double confidence, int degreesOfFreedom) {
    return new TDistribution(null, degreesOfFreedom)
        .inverseCumulativeProbability((1 + confidence) / 2);
  }

  /**
   * How often one repetition may miss, if half of them may miss together with probability delta.
   */
  public static double missRate(int repetitions, double delta) {
    int half = (repetitions + 1) / 2;
    return new BetaDistribution(null, half, repetitions - half + 1, 1e-15)
        .inverseCumulativeProbability(delta);
  }
}
