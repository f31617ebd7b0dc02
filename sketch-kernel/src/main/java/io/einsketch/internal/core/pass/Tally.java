package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;

/**
 * What every scan learns about an operand, whatever the method.
 *
 * @param mass the sum of the weights' magnitudes
 * @param negativeRows how many weights were negative
 * @param fractional whether any weight was not a whole number
 */
public record Tally(long rows, double mass, long negativeRows, boolean fractional)
    implements Serializable {
  static final Tally EMPTY = new Tally(0, 0, 0, false);

  /** Of so many rows read, of which those that can contribute are in the batch. */
  static Tally of(int rows, Rows batch) {
    double[] weights = batch.weights();
    if (Rows.areOnes(weights, batch.size())) {
      return new Tally(rows, batch.size(), 0, false);
    }
    double mass = 0;
    long negativeRows = 0;
    boolean fractional = false;
    for (int row = 0; row < batch.size(); row++) {
      mass += Math.abs(weights[row]);
      negativeRows += Double.doubleToRawLongBits(weights[row]) >>> 63;
      fractional |= weights[row] != Math.rint(weights[row]);
    }
    return new Tally(rows, mass, negativeRows, fractional);
  }

  Tally plus(Tally other) {
    return new Tally(
        rows + other.rows,
        mass + other.mass,
        negativeRows + other.negativeRows,
        fractional || other.fractional);
  }
}
