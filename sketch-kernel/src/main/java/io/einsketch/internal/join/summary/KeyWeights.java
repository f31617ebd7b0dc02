package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.pass.Lookups;
import java.io.Serializable;

/** A finished weight for every key, which many threads may look up at once. */
public interface KeyWeights extends Lookups.Table, Serializable {
  /** Multiplies each weight by that of its key here, which is zero for a key that had no row. */
  @Override
  void multiply(long[] keys, double[] weights, int count);

  /** No weight is larger. */
  default double largest() {
    return Double.POSITIVE_INFINITY;
  }

  long bytes();
}
