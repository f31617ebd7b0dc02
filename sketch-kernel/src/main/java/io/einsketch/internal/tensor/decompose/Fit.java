package io.einsketch.internal.tensor.decompose;

import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The distance from a tensor to the one that some factors make, without forming that. */
public final class Fit {
  private Fit() {}

  /** Rounding limits it to about 1e-8. */
  public static double relativeError(
      double squaredNorm, double innerProduct, List<Tensor> factors) {
    double own = Arrays.stream(grams(factors, -1).values()).sum();
    return squaredNorm == 0
        ? 0
        : Math.sqrt(Math.max(0, squaredNorm - 2 * innerProduct + own) / squaredNorm);
  }

  /** The entrywise product of the Gram matrices of all factors but one. */
  static Tensor grams(List<Tensor> factors, int skipped) {
    int rank = factors.get(0).size(1);
    return Tensor.of(
        IntStream.range(0, factors.size())
            .filter(mode -> mode != skipped)
            .mapToObj(
                mode ->
                    Matrices.multiply(factors.get(mode), true, factors.get(mode), false).values())
            .reduce(Vectors::product)
            .orElseThrow(),
        rank,
        rank);
  }
}
