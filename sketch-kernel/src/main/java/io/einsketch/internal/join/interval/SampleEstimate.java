package io.einsketch.internal.join.interval;

/**
 * An estimate scaled up from the joined rows that a sample happened to hit.
 *
 * @param certain the part of the value that no chance went into
 * @param degreesOfFreedom of the variance
 * @param chance the least chance that a joined row had of being hit
 * @param typicalHit what one more hit would add, for when there are none to judge by
 */
public record SampleEstimate(
    double value,
    double certain,
    double variance,
    int degreesOfFreedom,
    double chance,
    double typicalHit,
    Skew skew)
    implements Evidence {
  /**
   * On skewed keys, a sample that falls short has missed larger hits, and not only more of them.
   * Its deviation is then a share of the truth, whatever that is.
   *
   * @param share that share, as the whole join shows it
   * @param magnitude the value, had no weight been negative
   */
  public record Skew(double share, double magnitude) {
    public static final Skew NONE = new Skew(0, 0);

    /** Whether a hit that was missed may have either sign. */
    boolean isSigned(double value) {
      return magnitude > 0 ? magnitude > value : share > 0;
    }

    /**
     * Solves shortfall = quantile x share x (magnitude + shortfall), which may have no solution.
     */
    double shortfall(double quantile) {
      double reach = quantile * share;
      return reach < 1 ? magnitude * reach / (1 - reach) : Double.POSITIVE_INFINITY;
    }
  }

  public static SampleEstimate exactly(double value) {
    return new SampleEstimate(value, value, 0, 1, 1, 0, Skew.NONE);
  }

  public SampleEstimate withVarianceOfAtLeast(double least) {
    return new SampleEstimate(
        value, certain, Math.max(variance, least), degreesOfFreedom, chance, typicalHit, skew);
  }

  /** Takes the least deviation, as a share of the truth. */
  public SampleEstimate withShareOfAtLeast(double least) {
    Skew wider = new Skew(Math.max(skew.share, least), skew.magnitude);
    return new SampleEstimate(value, certain, variance, degreesOfFreedom, chance, typicalHit, wider)
        .withVarianceOfAtLeast(Math.pow(least * value, 2));
  }

  /** The mean of two uncorrelated counts with no skew, each weighted by the other's variance. */
  public SampleEstimate combinedWith(SampleEstimate other) {
    double share = variance / (variance + other.variance);
    return new SampleEstimate(
        value + share * (other.value - value),
        0,
        share * other.variance,
        Math.min(degreesOfFreedom, other.degreesOfFreedom),
        Math.max(chance, other.chance),
        Math.min(typicalHit, other.typicalHit),
        Skew.NONE);
  }

  @Override
  public boolean exact() {
    return chance == 1;
  }

  /**
   * A score interval, which holds each truth that is within so many of its own deviations. A sample
   * that hits too little also shows too little variance, so it reaches further from zero than
   * towards it.
   */
  @Override
  public Interval interval(double confidence) {
    if (exact()) {
      return Interval.point(value);
    }
    double quantile = Quantiles.student(confidence, degreesOfFreedom);
    // The skew of a few hits must not be judged against the rows that were sure to be kept.
    Interval hits = ofHits(value - certain, quantile);
    double outward = Math.max(hits.margin(), skew.shortfall(quantile));
    if (skew.isSigned(value)) {
      return Interval.around(value, outward);
    }
    return hits.value() >= 0
        ? new Interval(value, certain + hits.lower(), value + outward)
        : new Interval(value, value - outward, certain + hits.upper());
  }

  /** For a Poisson count of hits of one size. */
  private Interval ofHits(double drawn, double quantile) {
    double deviation = Math.sqrt(variance);
    if (deviation <= 1e-12 * Math.abs(drawn)) {
      return Interval.around(drawn, quantile * quantile * typicalHit);
    }
    double hit = variance / Math.max(Math.abs(drawn), deviation);
    double outward =
        quantile * quantile * hit / 2 + quantile * Math.hypot(deviation, quantile * hit / 2);
    double inward = quantile * deviation;
    return drawn >= 0
        ? new Interval(drawn, drawn - inward, drawn + outward)
        : new Interval(drawn, drawn - outward, drawn + inward);
  }
}
