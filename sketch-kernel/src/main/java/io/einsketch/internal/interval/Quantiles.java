package io.einsketch.internal.interval;

import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.special.Erf;

/** The multiples of a standard error that make a two-sided interval. */
public final class Quantiles {
  private Quantiles() {}

  public static double normal(double confidence) {
    return Math.sqrt(2) * Erf.erfInv(confidence);
  }

  public static double student(double confidence, int degreesOfFreedom) {
    return new TDistribution(null, degreesOfFreedom)
        .inverseCumulativeProbability((1 + confidence) / 2);
  }
}
