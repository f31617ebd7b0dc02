package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Rows;

/** What a pass takes for a row's weight. */
public enum Weighting {
  AS_GIVEN,
  /** Zero in place of NaN and the infinities. */
  FINITE,
  /** The same, without its sign. */
  MAGNITUDE,
  /** One for NaN and the infinities, and zero for any other weight. */
  NON_FINITE,
  /** One, whatever the weight. */
  UNIT;

  double of(double weight) {
    return switch (this) {
      case AS_GIVEN -> weight;
      case FINITE -> Double.isFinite(weight) ? weight : 0;
      case MAGNITUDE -> Double.isFinite(weight) ? Math.abs(weight) : 0;
      case NON_FINITE -> Double.isFinite(weight) ? 0 : 1;
      case UNIT -> 1;
    };
  }

  void applyTo(Rows batch) {
    double[] weights = batch.weights();
    for (int row = 0; this != AS_GIVEN && row < batch.size(); row++) {
      weights[row] = of(weights[row]);
    }
  }
}
