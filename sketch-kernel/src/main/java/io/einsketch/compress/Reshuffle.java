package io.einsketch.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.tensor.Tensor;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * A rearrangement that spreads a tensor's large entries over its fibres. Entries in one fibre
 * collide far more often than others, so a sketch of clustered ones is poor. It takes 4 bytes an
 * entry, so it pays only when one reshuffle serves many tensors.
 *
 * <pre>{@code
 * Reshuffle reshuffle = Reshuffle.of(typical);
 * CompressedTensor sketch = CompressedTensor.of(reshuffle.apply(tensor), compression);
 * Tensor recovered = reshuffle.undo(sketch.recover());
 * }</pre>
 */
public final class Reshuffle {
  private final int[] shape;

  /** By old position. */
  private final int[] destinations;

  private Reshuffle(int[] shape, int[] destinations) {
    this.shape = shape;
    this.destinations = destinations;
  }

  /**
   * Lays a tensor's entries, largest first, along one wrapped diagonal after another.
   *
   * @param model a tensor whose large entries are where those of later ones will be
   * @return a reshuffle for tensors of that shape
   * @throws BadInputException if a value is not finite
   */
  public static Reshuffle of(Tensor model) {
    double[] values = Matrices.requireFinite(model, "the tensor").values();
    int[] shape = model.shape();
    int[] ranked =
        IntStream.range(0, values.length)
            .boxed()
            .sorted(Comparator.comparingDouble(at -> -Math.abs(values[at])))
            .mapToInt(Integer::intValue)
            .toArray();
    int[] destinations = new int[values.length];
    for (int rank = 0; rank < ranked.length && shape.length > 0; rank++) {
      int step = rank % shape[0];
      int diagonal = rank / shape[0];
      int position = step;
      for (int mode = 1; mode < shape.length; mode++) {
        position = position * shape[mode] + (step + diagonal % shape[mode]) % shape[mode];
        diagonal /= shape[mode];
      }
      destinations[ranked[rank]] = position;
    }
    return new Reshuffle(shape, destinations);
  }

  /**
   * Moves each entry to its new place.
   *
   * @param tensor of the model's shape
   * @return a rearranged copy
   * @throws BadInputException if the shape is not the model's
   */
  public Tensor apply(Tensor tensor) {
    Tensor moved = zerosLike(tensor);
    IntStream.range(0, destinations.length)
        .forEach(at -> moved.values()[destinations[at]] = tensor.values()[at]);
    return moved;
  }

  /**
   * Moves each entry back.
   *
   * @param tensor a result of {@link #apply}, or an estimate of one
   * @return a copy in the original arrangement
   * @throws BadInputException if the shape is not the model's
   */
  public Tensor undo(Tensor tensor) {
    Tensor moved = zerosLike(tensor);
    Arrays.setAll(moved.values(), at -> tensor.values()[destinations[at]]);
    return moved;
  }

  private Tensor zerosLike(Tensor tensor) {
    if (!Arrays.equals(shape, tensor.shape())) {
      throw new BadInputException(
          "the reshuffle is for shape %s, not %s".formatted(Arrays.toString(shape), tensor));
    }
    return Tensor.zeros(shape);
  }
}
