package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.join.summary.PackedSketch;
import java.io.Serializable;

/**
 * A message that was too large to keep exact.
 *
 * @param scale what each key's weight was multiplied by before it was sketched
 */
record SketchedMessage(Relation sender, IndexSet indices, PackedSketch sketch, KeyScale scale)
    implements Serializable {
  /** Multiplies each weight by an unbiased guess at its key's. */
  void multiply(long[] keys, double[] weights, int count, Lookups lookups) {
    lookups.multiply(sketch, keys, weights, count);
    scale.divide(keys, weights, count);
  }

  /** The variance that this sketch adds to its inner product with the vector of its reply. */
  double variance(double replySquaredNorm, double product) {
    return CountSketch.productVariance(
        sketch.squaredNorm(), replySquaredNorm, product, sketch.hash().size());
  }
}
