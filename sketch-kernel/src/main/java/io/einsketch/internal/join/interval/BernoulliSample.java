package io.einsketch.internal.join.interval;

/**
 * A sum of terms from 0 to a known greatest, of which each was drawn with one probability.
 *
 * @param drawn the sum of those that were
 */
public record BernoulliSample(double drawn, double probability, double greatestTerm) {
  /** From the bounds of Chernoff and Bernstein, so it holds however the terms are distributed. */
  public Interval interval(double confidence) {
    double terms = drawn / greatestTerm;
    double tail = Math.log(2 / (1 - confidence));
    double lower = terms + 2 * tail / 3 - Math.sqrt(4 * tail * tail / 9 + 2 * tail * terms);
    double upper = terms + tail + Math.sqrt(tail * tail + 2 * tail * terms);
    double scale = greatestTerm / probability;
    return new Interval(drawn / probability, Math.max(drawn, lower * scale), upper * scale);
  }
}
