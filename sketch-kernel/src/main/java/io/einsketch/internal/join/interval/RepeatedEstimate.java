package io.einsketch.internal.join.interval;

import io.einsketch.internal.core.sketch.Medians;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Independent unbiased estimates of one value, one per repetition.
 *
 * @param variance the variance of one of them, as far as the summaries show it
 * @param perSquare how that variance grows with the square of the true value
 */
public record RepeatedEstimate(double[] values, double variance, double perSquare, Variance shown)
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
    return new RepeatedEstimate(new double[] {value}, 0, 0, Variance.NONE);
  }

  /** From one sketch, whose whole variance is known. */
  public static RepeatedEstimate once(double value, double variance, double perSquare) {
    return new RepeatedEstimate(new double[] {value}, variance, perSquare, Variance.COMPLETE);
  }

  @Override
  public boolean exact() {
    return shown == Variance.NONE;
  }

  /** Whether any row left a trace in the values or in their variance. */
  public boolean isSeen() {
    return variance > 0 || Arrays.stream(values).anyMatch(value -> value != 0);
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
    if (median == 0 && margin == 0) {
      return Interval.unbounded(0);
    }
    double outward = outward(Math.abs(median), margin, medianMargin(count, confidence));
    return median >= 0
        ? new Interval(median, median - margin, median + outward)
        : new Interval(median, median - outward, median + margin);
  }

  /**
   * Heavy keys that cancel in a bucket shrink the value and the variance shown together. So a
   * larger truth is judged by the variance that it would have: this solves d^2 = margin^2 +
   * deviations^2 x perSquare x ((value + d)^2 - value^2) for d.
   */
  private double outward(double value, double margin, double deviations) {
    double growth = deviations * deviations * perSquare;
    return growth < 1
        ? (growth * value + Math.hypot(growth * value, Math.sqrt(1 - growth) * margin))
            / (1 - growth)
        : Double.POSITIVE_INFINITY;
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
