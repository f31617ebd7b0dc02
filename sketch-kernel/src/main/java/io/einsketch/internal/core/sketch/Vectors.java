package io.einsketch.internal.core.sketch;

/** Arithmetic on arrays of doubles. */
public final class Vectors {
  private Vectors() {}

  public static void addTo(double[] target, double[] addend) {
    for (int i = 0; i < target.length; i++) {
      target[i] += addend[i];
    }
  }

  public static double sum(double[] values, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
      sum += values[i];
    }
    return sum;
  }

  public static double dot(double[] left, double[] right) {
    double sum = 0;
    for (int i = 0; i < left.length; i++) {
      sum += left[i] * right[i];
    }
    return sum;
  }

  public static double squaredNorm(double[] vector) {
    return dot(vector, vector);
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
