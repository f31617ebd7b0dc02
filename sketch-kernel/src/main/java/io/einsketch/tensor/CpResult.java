package io.einsketch.tensor;

import java.util.List;

/**
 * A tensor as a weighted sum of outer products, in TensorLy's form. Only einsketch implements this.
 */
public interface CpResult {
  /** Largest first. */
  double[] weights();

  /** For each mode, a matrix with a column of norm 1 for each weight. */
  List<Tensor> factors();

  /** The norm of the residual over that of the tensor, measured on the tensor itself. */
  double relativeError();

  /** From the start that was kept. */
  int sweeps();

  /** False if that start ran out of sweeps. */
  boolean converged();
}
