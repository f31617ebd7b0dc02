package io.einsketch.internal.interval;

import org.apache.commons.math3.stat.StatUtils;

/**
 * Independent unbiased estimates of one value, one per repetition.
 *
 * @param variance the variance of one of them, as far as the summaries show it
 * @param complete whether they show all of it; the rest appears only in the values' spread
 */
public record Draws(double[] values, double variance, boolean complete) {
  /** Centred on the median. Unbounded if a single value is all there is to show the variance. */
  public Interval interval(double confidence) {
    int count = values.length;
    double margin = Quantiles.normal(confidence) * Math.sqrt(variance);
    if (!complete) {
      double spread =
          count == 1
              ? Double.POSITIVE_INFINITY
              : Quantiles.student(confidence, count - 1) * Math.sqrt(StatUtils.variance(values));
      margin = Math.max(margin, spread);
    }
    return Interval.around(StatUtils.percentile(values, 50), margin * medianDeviation(count));
  }

  /**
   * The deviation of the median of standard normal values: exact for one, within 1% for any odd
   * count.
   */
  private static double medianDeviation(int count) {
    return Math.sqrt(Math.PI / (2 * count + Math.PI - 2));
  }
}
