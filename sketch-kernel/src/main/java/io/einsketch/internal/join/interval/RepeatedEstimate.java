package io.einsketch.internal.join.interval;

import io.einsketch.internal.core.sketch.Medians;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Independent unbiased estimates of one value, one per repetition.
 *
 * @param variance the variance of one of them, as far as the summaries show it
 */
public record RepeatedEstimate(double[] values, double variance, Variance shown)
    implements Evidence {
  /** How much of the variance the summaries show. */
  public enum Variance {
    /** There is none: nothing was approximated. */
    NONE,
    COMPLETE,
    /** The rest appears only in the spread of the values. */
    PARTIAL;

    public static Variance completeIf(boolean complete) {
      return complete ? COMPLETE : PARTIAL;
    }
  }

  public static RepeatedEstimate exactly(double value) {
    return new RepeatedEstimate(new double[] {value}, 0, Variance.NONE);
  }

  /** From one sketch, whose whole variance is known. */
  public static RepeatedEstimate once(double value, double variance) {
    return new RepeatedEstimate(new double[] {value}, variance, Variance.COMPLETE);
  }

  @Override
  public boolean exact() {
    return shown == Variance.NONE;
  }

  /** Centred on the median. Unbounded if a single value is all there is to show the variance. */
  @Override
  public Interval interval(double confidence) {
    if (exact()) {
      return Interval.point(values[0]);
    }
    int count = values.length;
    double spread = Math.sqrt(StatUtils.variance(values));
    double margin = Math.max(Math.sqrt(variance), spread) * medianMargin(count, confidence);
    if (shown == Variance.PARTIAL) {
      margin =
          count == 1
              ? Double.POSITIVE_INFINITY
              : Math.max(
                  margin,
                  Quantiles.student(confidence, count - 1) * spread * Medians.deviation(count));
    }
    double median = StatUtils.percentile(values, 50);
    // In a tiny sketch everything may cancel, which shows neither the value nor the noise.
    return Interval.around(median, median == 0 && margin == 0 ? Double.POSITIVE_INFINITY : margin);
  }

  /**
   * How many deviations of one value the median may be off. Collisions of heavy keys make the noise
   * far from normal, so this takes it only to be symmetric with one peak. By Gauss's inequality a
   * value then lies k deviations too high with probability at most 2 / (9 k^2), and the median does
   * only if half the values do.
   */
  static double medianMargin(int count, double confidence) {
    return Math.sqrt(2 / (9 * Quantiles.missRate(count, (1 - confidence) / 2)));
  }
}
