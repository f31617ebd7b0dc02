package io.einsketch.internal.pass;

import io.einsketch.internal.tensor.Rows;
import java.io.Serializable;

/**
 * What every scan learns about an operand, whatever the method.
 *
 * @param mass the sum of the weights' magnitudes
 * @param signed whether any weight was negative
 */
public record Tally(long rows, double mass, boolean signed) implements Serializable {
  static final Tally EMPTY = new Tally(0, 0, false);

  /** Of so many rows read, of which those that can contribute are in the batch. */
  static Tally of(int rows, Rows batch) {
    double[] weights = batch.weights();
    if (Rows.areOnes(weights, batch.size())) {
      return new Tally(rows, batch.size(), false);
    }
    double mass = 0;
    long signs = 0;
    for (int row = 0; row < batch.size(); row++) {
      mass += Math.abs(weights[row]);
      signs |= Double.doubleToRawLongBits(weights[row]);
    }
    return new Tally(rows, mass, signs < 0);
  }

  Tally plus(Tally other) {
    return new Tally(rows + other.rows, mass + other.mass, signed || other.signed);
  }
}
