package io.einsketch.tensor;

import io.einsketch.BadInputException;
import io.einsketch.internal.hash.Seed;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;

/** A dense array of doubles of any order, in C order: the last index runs fastest. */
public final class Tensor {
  private static final int MAX_ELEMENTS = Integer.MAX_VALUE - 8;

  private final int[] shape;
  private final double[] values;

  private Tensor(int[] shape, double[] values) {
    this.shape = shape;
    this.values = values;
  }

  /** Wraps the values without copying them. */
  public static Tensor of(double[] values, int... shape) {
    if (values.length != volume(shape)) {
      throw new BadInputException(
          "shape %s needs %d values, not %d"
              .formatted(Arrays.toString(shape), volume(shape), values.length));
    }
    return new Tensor(shape.clone(), values);
  }

  public static Tensor zeros(int... shape) {
    return of(new double[volume(shape)], shape);
  }

  /** Independent standard normal values, which depend on the seed alone. */
  public static Tensor gaussian(long seed, int... shape) {
    Tensor tensor = zeros(shape);
    Seed stream = new Seed(seed).child("gaussian");
    for (int at = 0; at < tensor.values.length; at += 2) {
      // Box and Muller's transform, since the JDK's may change between releases.
      double radius = Math.sqrt(-2 * Math.log(((stream.hash(at) >>> 11) + 1) * 0x1p-53));
      double angle = 2 * Math.PI * (stream.hash(at + 1L) >>> 11) * 0x1p-53;
      tensor.values[at] = radius * Math.cos(angle);
      if (at + 1 < tensor.values.length) {
        tensor.values[at + 1] = radius * Math.sin(angle);
      }
    }
    return tensor;
  }

  private static int volume(int[] shape) {
    double volume = IntStream.of(shape).asDoubleStream().reduce(1, (a, b) -> a * b);
    if (IntStream.of(shape).anyMatch(size -> size < 1) || volume > MAX_ELEMENTS) {
      throw new BadInputException(
          "a dense tensor has sizes of at least 1 and fewer than 2^31 values, not shape "
              + Arrays.toString(shape));
    }
    return (int) volume;
  }

  public int order() {
    return shape.length;
  }

  public int[] shape() {
    return shape.clone();
  }

  public int size(int mode) {
    return shape[mode];
  }

  /** The values themselves, not a copy. */
  public double[] values() {
    return values;
  }

  public double get(int... index) {
    if (index.length != shape.length) {
      throw new BadInputException(
          "%d indices for a tensor of order %d".formatted(index.length, shape.length));
    }
    int position = 0;
    for (int mode = 0; mode < shape.length; mode++) {
      position = position * shape[mode] + Objects.checkIndex(index[mode], shape[mode]);
    }
    return values[position];
  }

  /** The Frobenius norm. */
  public double norm() {
    double sum = 0;
    for (double value : values) {
      sum += value * value;
    }
    if (sum > 1e-280 && sum < Double.POSITIVE_INFINITY) {
      return Math.sqrt(sum);
    }
    // The squares of a long train's values leave the range of a double well before its norm does.
    return Arrays.stream(values).reduce(0, Math::hypot);
  }

  /** The same values in another shape. */
  public Tensor reshape(int... newShape) {
    return of(values, newShape);
  }

  /** As NumPy's: mode k of the result is mode {@code modes[k]} of this. May share the values. */
  public Tensor transpose(int... modes) {
    if (!Arrays.equals(
        IntStream.of(modes).sorted().toArray(), IntStream.range(0, shape.length).toArray())) {
      throw new BadInputException(
          "%s is not an order of %d modes".formatted(Arrays.toString(modes), shape.length));
    }
    int[] sizes = IntStream.of(modes).map(this::size).toArray();
    if (IntStream.range(0, modes.length).allMatch(mode -> modes[mode] == mode)) {
      return this;
    }
    int[] strides =
        IntStream.of(modes)
            .map(mode -> volume(Arrays.copyOfRange(shape, mode + 1, shape.length)))
            .toArray();
    Tensor result = zeros(sizes);
    result.gather(values, 0, strides, 0, 0);
    return result;
  }

  /** Fills the part of this tensor below a mode from a position on, and gives the next position. */
  private int gather(double[] source, int from, int[] strides, int mode, int position) {
    int next = position;
    for (int index = 0; index < shape[mode]; index++) {
      if (mode == shape.length - 1) {
        values[next++] = source[from + index * strides[mode]];
      } else {
        next = gather(source, from + index * strides[mode], strides, mode + 1, next);
      }
    }
    return next;
  }

  @Override
  public String toString() {
    return "Tensor" + Arrays.toString(shape);
  }
}
