package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.stream.IntStream;

/** Tells two readings of a table apart, whatever the order of their rows. */
final class RowChecksum implements Serializable {
  /** Spark may add up a derived table's doubles in another order each time. */
  private static final double TOLERANCE = 1e-9;

  private long keys;
  private double weighted;
  private double mass;

  void add(Rows batch, long[] scratch) {
    long[] fingerprints = batch.key(IntStream.range(0, batch.arity()).toArray(), scratch);
    long sum = batch.size();
    for (int row = 0; row < batch.size(); row++) {
      sum += Fingerprints.mix(fingerprints[row]);
    }
    keys += sum;
    double[] weights = batch.weights();
    if (!Rows.areOnes(weights, batch.size())) {
      // Each key has its own factor, so that weight which moves between keys shows too.
      for (int row = 0; row < batch.size(); row++) {
        weighted +=
            Double.isFinite(weights[row])
                ? (weights[row] - 1) * (1 + (fingerprints[row] & 0xFF))
                : 0;
        mass += Double.isFinite(weights[row]) ? Math.abs(weights[row]) : 0;
      }
    }
  }

  RowChecksum merge(RowChecksum other) {
    keys += other.keys;
    weighted += other.weighted;
    mass += other.mass;
    return this;
  }

  boolean matches(RowChecksum other) {
    return keys == other.keys
        && !(Math.abs(weighted - other.weighted) > TOLERANCE * Math.max(Math.abs(weighted), mass));
  }
}
