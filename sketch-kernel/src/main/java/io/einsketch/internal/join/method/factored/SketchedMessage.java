package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.sketch.CompactVector;
import io.einsketch.internal.core.sketch.CountSketch;
import java.io.Serializable;
import java.util.List;

/** A finished {@link MessageSketch}, to be looked up. */
record SketchedMessage(
    IndexSet indices, List<CountSketch> hashes, List<CompactVector> vectors, double squaredNorm)
    implements Serializable {
  int repetitions() {
    return hashes.size();
  }

  /** Writes an unbiased guess at each key's weight, and leaves the keys' cells behind. */
  void read(int repetition, long[] keys, int count, double[] guesses, int[] cells) {
    hashes.get(repetition).place(keys, count, cells);
    vectors.get(repetition).read(cells, count, guesses);
  }

  /** The variance of the mean, over repetitions, of the inner product with another vector. */
  double variance(double otherSquaredNorm, double product) {
    return CountSketch.productVariance(squaredNorm, otherSquaredNorm, product, hashes.get(0).size())
        / repetitions();
  }
}
