package io.einsketch.internal.tensor.decompose;

import io.einsketch.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** One round of alternating least squares. */
public interface Sweeper {
  /**
   * Replaces each factor in turn. All but the last are left with columns of norm 1.
   *
   * @return the relative error, as far as the last mode's problem shows it
   */
  double sweep(List<Tensor> factors);

  /** Scales the columns to norm 1, so that no factor drifts out of range, and gives their norms. */
  static double[] normalise(Tensor factor) {
    int rank = factor.size(1);
    double[] values = factor.values();
    double[] squares = new double[rank];
    IntStream.range(0, values.length).forEach(at -> squares[at % rank] += values[at] * values[at]);
    double[] norms = Arrays.stream(squares).map(Math::sqrt).toArray();
    Arrays.setAll(values, at -> norms[at % rank] == 0 ? 0 : values[at] / norms[at % rank]);
    return norms;
  }

  static void store(List<Tensor> factors, int mode, Tensor factor) {
    if (mode < factors.size() - 1) {
      normalise(factor);
    }
    factors.set(mode, factor);
  }
}
