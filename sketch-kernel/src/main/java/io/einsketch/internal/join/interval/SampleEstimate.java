package io.einsketch.internal.join.interval;

/**
 * An estimate scaled up from the joined rows that a sample happened to hit.
 *
 * @param degreesOfFreedom of the variance
 * @param chance the least chance that a joined row had of being hit
 * @param typicalHit what one more hit would add, for when there are none to judge by
 */
public record SampleEstimate(
    double value, double variance, int degreesOfFreedom, double chance, double typicalHit)
    implements Evidence {
  public static SampleEstimate exactly(double value) {
    return new SampleEstimate(value, 0, 1, 1, 0);
  }

  public SampleEstimate withVarianceOfAtLeast(double least) {
    return new SampleEstimate(
        value, Math.max(variance, least), degreesOfFreedom, chance, typicalHit);
  }

  @Override
  public boolean exact() {
    return chance == 1;
  }

  /**
   * A score interval for a Poisson count of hits. A sample that hits too little also shows too
   * little variance, so the interval reaches further from zero than towards it.
   */
  @Override
  public Interval interval(double confidence) {
    if (exact()) {
      return Interval.point(value);
    }
    double quantile = Quantiles.student(confidence, degreesOfFreedom);
    double deviation = Math.sqrt(variance);
    if (deviation <= 1e-12 * Math.abs(value)) {
      return Interval.around(value, quantile * quantile * typicalHit);
    }
    double hit = variance / Math.max(Math.abs(value), deviation);
    double outward =
        quantile * quantile * hit / 2 + quantile * Math.hypot(deviation, quantile * hit / 2);
    double inward = quantile * deviation;
    return value >= 0
        ? new Interval(value, value - inward, value + outward)
        : new Interval(value, value - outward, value + inward);
  }
}
