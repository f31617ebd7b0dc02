package io.einsketch.internal.tensor.compress;

import io.einsketch.internal.core.sketch.Spectrum;
import io.einsketch.internal.core.sketch.Transforms;
import io.einsketch.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jtransforms.fft.DoubleFFT_1D;

/** Circular convolution in any number of dimensions, by a transform along each in turn. */
final class Fourier {
  private final int[] sizes;
  private final List<DoubleFFT_1D> plans;

  Fourier(int[] sizes) {
    this.sizes = sizes;
    plans = sizes.length == 1 ? List.of() : IntStream.of(sizes).mapToObj(Transforms::plan).toList();
  }

  /** A tensor with fewer modes lies at index 0 of the last ones. */
  Tensor convolve(List<Tensor> tensors) {
    if (sizes.length == 1) {
      return Tensor.of(
          tensors.stream()
              .map(tensor -> Spectrum.of(tensor.values()))
              .reduce(Spectrum::times)
              .orElseThrow()
              .inverse(),
          sizes);
    }
    Tensor result = Tensor.zeros(sizes);
    double[] product =
        tensors.stream()
            .map(tensor -> forward(tensor, result.values().length))
            .reduce(Fourier::times)
            .orElseThrow();
    transform(product, true);
    Arrays.setAll(result.values(), at -> product[2 * at]);
    return result;
  }

  /** Real and imaginary parts alternate. */
  private double[] forward(Tensor tensor, int volume) {
    double[] complex = new double[2 * volume];
    int stride = 2 * volume / tensor.values().length;
    for (int at = 0; at < tensor.values().length; at++) {
      complex[at * stride] = tensor.values()[at];
    }
    transform(complex, false);
    return complex;
  }

  private void transform(double[] complex, boolean inverse) {
    int block = complex.length;
    for (int axis = 0; axis < sizes.length; axis++) {
      DoubleFFT_1D plan = plans.get(axis);
      int size = sizes[axis];
      int stride = block / size;
      Transforms.run(size, () -> transformLines(complex, plan, size, stride, inverse));
      block = stride;
    }
  }

  private static void transformLines(
      double[] complex, DoubleFFT_1D plan, int size, int stride, boolean inverse) {
    double[] line = new double[2 * size];
    for (int start = 0; start < complex.length; start += size * stride) {
      for (int first = start; first < start + stride; first += 2) {
        for (int at = 0; at < size; at++) {
          line[2 * at] = complex[first + at * stride];
          line[2 * at + 1] = complex[first + at * stride + 1];
        }
        if (inverse) {
          plan.complexInverse(line, true);
        } else {
          plan.complexForward(line);
        }
        for (int at = 0; at < size; at++) {
          complex[first + at * stride] = line[2 * at];
          complex[first + at * stride + 1] = line[2 * at + 1];
        }
      }
    }
  }

  private static double[] times(double[] left, double[] right) {
    for (int at = 0; at < left.length; at += 2) {
      double real = left[at] * right[at] - left[at + 1] * right[at + 1];
      left[at + 1] = left[at] * right[at + 1] + left[at + 1] * right[at];
      left[at] = real;
    }
    return left;
  }
}
