package io.einsketch.decompose;

import io.einsketch.internal.cp.Als;
import io.einsketch.tensor.CpOptions;
import io.einsketch.tensor.CpResult;
import io.einsketch.tensor.Tensor;

/**
 * CP decomposition by alternating least squares.
 *
 * <pre>{@code
 * CpResult model = Cp.sketched(tensor, CpOptions.ofRank(3));
 * }</pre>
 */
public final class Cp {
  private Cp() {}

  /** Sketches the tensor once, and then sweeps without it. */
  public static CpResult sketched(Tensor tensor, CpOptions options) {
    return new Als(options).sketched(tensor);
  }

  /** Reads the tensor twice in every sweep. */
  public static CpResult exact(Tensor tensor, CpOptions options) {
    return new Als(options).exact(tensor);
  }
}
