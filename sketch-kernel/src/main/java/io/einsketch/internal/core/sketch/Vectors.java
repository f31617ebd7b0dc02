package io.einsketch.internal.core.sketch;

import java.util.Arrays;

/** Arithmetic on arrays of doubles. */
public final class Vectors {
  /** From here on, doubles lack some whole numbers. */
  public static final double ROUNDED = 0x1p53;

  private Vectors() {}

  public static double[] ones(int length) {
    double[] ones = new double[length];
    Arrays.fill(ones, 1);
    return ones;
  }

  public static void addTo(double[] target, double[] addend) {
    for (int i = 0; i < target.length; i++) {
      target[i] += addend[i];
    }
  }

  public static double sum(double[] values, int count) {
    // Four sums, since each addition has to wait for the one before it in the same sum.
    double first = 0;
    double second = 0;
    double third = 0;
    double fourth = 0;
    int i = 0;
    for (; i + 4 <= count; i += 4) {
      first += values[i];
      second += values[i + 1];
      third += values[i + 2];
      fourth += values[i + 3];
    }
    for (; i < count; i++) {
      first += values[i];
    }
    return first + second + third + fourth;
  }

  public static double dot(double[] left, double[] right) {
    double sum = 0;
    for (int i = 0; i < left.length; i++) {
      sum += left[i] * right[i];
    }
    return sum;
  }

  public static double squaredNorm(double[] vector) {
    return squaredNorm(vector, vector.length);
  }

  public static double squaredNorm(double[] values, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
      sum += values[i] * values[i];
    }
    return sum;
  }

  public static double sumOfMagnitudes(double[] values, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
      sum += Math.abs(values[i]);
    }
    return sum;
  }

  public static void multiplyBy(double[] target, double[] factors, int count) {
    for (int i = 0; i < count; i++) {
      target[i] *= factors[i];
    }
  }

  /** Entry by entry. */
  public static double[] product(double[] left, double[] right) {
    double[] product = left.clone();
    multiplyBy(product, right, product.length);
    return product;
  }
}
