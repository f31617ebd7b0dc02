package io.einsketch.internal.join.interval;

/**
 * An estimate from samples whose rows were weighed by lookups in sketches. It is never exact, since
 * stored weights may have been rounded as they were added and subtracted.
 *
 * @param sketchVariance what the lookups add, given the samples
 */
public record SketchedSampleEstimate(SampleEstimate sample, double sketchVariance)
    implements Evidence {
  @Override
  public boolean exact() {
    return false;
  }

  /** The two errors are uncorrelated, so their margins add in squares. */
  @Override
  public Interval interval(double confidence) {
    Interval drawn = sample.interval(confidence);
    double value = drawn.value();
    double noise = Math.sqrt(sketchVariance) * RepeatedEstimate.medianMargin(1, confidence);
    return new Interval(
        value,
        value - Math.hypot(value - drawn.lower(), noise),
        value + Math.hypot(drawn.upper() - value, noise));
  }
}
