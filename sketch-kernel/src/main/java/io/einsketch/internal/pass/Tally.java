package io.einsketch.internal.pass;

import java.io.Serializable;

/**
 * What every scan learns about an operand, whatever the method.
 *
 * @param mass the sum of the weights' magnitudes
 * @param signed whether any weight was negative
 */
public record Tally(long rows, double mass, boolean signed) implements Serializable {
  static final Tally EMPTY = new Tally(0, 0, false);

  Tally plus(Tally other) {
    return new Tally(rows + other.rows, mass + other.mass, signed || other.signed);
  }
}
