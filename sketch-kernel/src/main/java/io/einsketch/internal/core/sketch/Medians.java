package io.einsketch.internal.core.sketch;

/** The median over a sketch's repetitions. */
public final class Medians {
  private Medians() {}

  /**
   * The deviation of the median of standard normal values: exact for one, within 1% for any odd
   * count.
   */
  public static double deviation(int count) {
    return Math.sqrt(Math.PI / (2 * count + Math.PI - 2));
  }
}
