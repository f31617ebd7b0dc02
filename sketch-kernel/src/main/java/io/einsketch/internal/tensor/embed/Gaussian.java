package io.einsketch.internal.tensor.embed;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.tensor.dense.Labelled;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.internal.tensor.dense.Memory;
import io.einsketch.tensor.Tensor;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A tensor of normal values that is drawn when first needed, and travels as its seed. */
public final class Gaussian implements Serializable {
  private final Seed seed;
  private final List<Integer> sizes;
  private final double scale;
  private transient @Nullable Tensor values;

  /** A map to its first mode from the others, which keeps squared norms in expectation. */
  static Gaussian map(Seed seed, Integer... sizes) {
    return new Gaussian(seed, List.of(sizes), 1 / Math.sqrt(sizes[0]));
  }

  Gaussian(Seed seed, List<Integer> sizes, double scale) {
    this.seed = seed;
    this.sizes = sizes;
    this.scale = scale;
  }

  /** Refuses stages whose Gaussians would not all fit in memory. */
  public static void requireRoom(Stream<Stage> stages) {
    Memory.require(
        stages
            .flatMap(Stage::gaussians)
            .distinct()
            .mapToDouble(
                gaussian ->
                    gaussian.sizes.stream()
                        .mapToDouble(Integer::doubleValue)
                        .reduce(1, (a, b) -> a * b))
            .sum(),
        "drawing the Gaussians",
        "lower the size");
  }

  public synchronized Tensor values() {
    if (values == null) {
      values =
          Matrices.scale(
              Tensor.gaussian(seed.bits(), sizes.stream().mapToInt(Integer::intValue).toArray()),
              scale);
    }
    return values;
  }

  /** Its product with a tensor, over the labels that they share. */
  Labelled applyTo(Labelled tensor, Integer... labels) {
    return tensor.times(
        tensor.isStandIn()
            ? Labelled.standIn(List.of(labels), sizes)
            : Labelled.of(values(), labels));
  }
}
