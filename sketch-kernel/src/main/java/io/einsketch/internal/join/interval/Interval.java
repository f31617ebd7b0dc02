package io.einsketch.internal.join.interval;

import io.einsketch.Estimate;
import java.util.Arrays;

/** A value and the range in which the truth is believed to lie. */
public record Interval(double value, double lower, double upper) {
  public static Interval point(double value) {
    return new Interval(value, value, value);
  }

  public static Interval around(double value, double margin) {
    return new Interval(value, value - margin, value + margin);
  }

  public static Interval unbounded(double value) {
    return new Interval(value, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
  }

  public static Interval of(Estimate estimate) {
    return new Interval(estimate.value(), estimate.lower(), estimate.upper());
  }

  public Interval plus(Interval other) {
    return new Interval(value + other.value, lower + other.lower, upper + other.upper);
  }

  public double halfWidth() {
    return (upper - lower) / 2;
  }

  /** How far the truth may lie from the value. */
  public double margin() {
    return Math.max(upper - value, value - lower);
  }

  public double relativeError() {
    return margin() == 0 ? 0 : margin() / Math.abs(value);
  }

  /** Whether the value stands clear of the noise. */
  public boolean resolved() {
    return lower == upper || ((lower > 0 || upper < 0) && halfWidth() < Math.abs(value));
  }

  /** For a truth that is a whole number: zero, if the interval holds no other. */
  public Interval ofWholeNumber() {
    return lower > -1 && upper < 1 ? point(0) : this;
  }

  /** Narrowed to limits that the truth is known to obey. */
  public Interval clampedTo(double min, double max) {
    return new Interval(clamp(value, min, max), clamp(lower, min, max), clamp(upper, min, max));
  }

  /**
   * The same for an estimate's interval. One that lies wholly beyond a limit has missed, and must
   * not shrink to a point that looks certain, so it keeps its width.
   */
  public Interval estimateWithin(double min, double max) {
    if (upper < min) {
      return new Interval(min, min, min + (upper - lower)).clampedTo(min, max);
    } else if (lower > max) {
      return new Interval(max, max - (upper - lower), max).clampedTo(min, max);
    }
    return clampedTo(min, max);
  }

  /** Holds the product of the two truths whenever both intervals hold theirs. */
  public Interval times(Interval other) {
    double[] corners = {
      product(lower, other.lower),
      product(lower, other.upper),
      product(upper, other.lower),
      product(upper, other.upper)
    };
    Arrays.sort(corners);
    // Adding zero turns a negative zero into zero.
    return new Interval(value * other.value + 0.0, corners[0] + 0.0, corners[3] + 0.0);
  }

  /** The same for a quotient. Its value is NaN if the divisor's is zero. */
  public Interval dividedBy(Interval divisor) {
    double quotient = divisor.value == 0 ? Double.NaN : value / divisor.value;
    if (lower == upper && divisor.lower == divisor.upper) {
      return point(quotient);
    }
    if (divisor.lower <= 0 && divisor.upper >= 0) {
      return unbounded(quotient);
    }
    Interval ends = times(new Interval(1, 1 / divisor.upper, 1 / divisor.lower));
    return new Interval(quotient, Math.min(quotient, ends.lower), Math.max(quotient, ends.upper));
  }

  /** An end that is infinite stands for a finite truth, which zero cancels. */
  public static double product(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
  }

  private static double clamp(double value, double min, double max) {
    return Math.max(min, Math.min(max, value));
  }
}
