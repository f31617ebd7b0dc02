package io.einsketch.compress;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.internal.compress.TensorSketchFile;
import io.einsketch.tensor.Tensor;
import io.einsketch.testing.Dense;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RegressionLayerTest {
  @Test
  void gradientsAreFiniteDifferences() {
    RegressionLayer layer =
        new RegressionLayer(
            new int[] {5, 4, 3}, new int[] {2, 3, 2}, 3, Compression.byMode(3, 2, 0));
    Tensor inputs = Tensor.gaussian(1, 4, 5, 4, 3);
    DoubleSupplier loss = () -> Math.pow(layer.forward(inputs).norm(), 2) / 2;
    List<Tensor> gradients = layer.gradients(inputs, layer.forward(inputs));

    for (int position = 0; position < gradients.size(); position++) {
      double[] values = layer.parameters().get(position).values();
      // The loss is quadratic in each parameter, so a central difference is exact.
      double[] differences =
          IntStream.range(0, values.length)
              .mapToDouble(
                  at -> {
                    values[at] += 0.5;
                    double above = loss.getAsDouble();
                    values[at] -= 1;
                    double below = loss.getAsDouble();
                    values[at] += 0.5;
                    return above - below;
                  })
              .toArray();
      Dense.assertEqual(
          gradients.get(position),
          Tensor.of(differences, layer.parameters().get(position).shape()));
    }
  }

  @Test
  void anOutputIsTheInnerProductOfTwoSketches() {
    Compression compression = Compression.byMode(3, 2).withRepetitions(1);
    RegressionLayer layer = new RegressionLayer(new int[] {5, 4}, new int[] {2, 2}, 3, compression);
    Tensor input = Tensor.gaussian(1, 5, 4);
    Tensor sketch =
        TensorSketchFile.read(CompressedTensor.of(input, compression).toBytes()).repetition(0);
    List<Tensor> weights = layer.parameters();
    Dense.assertEqual(
        layer.forward(input.reshape(1, 5, 4)).reshape(3),
        Dense.einsum("ij,ia,jb,abc->c", sketch, weights.get(0), weights.get(1), weights.get(2)));
  }

  @Test
  void trainingSeparatesClassesThatLieFarApart() {
    Tensor centres = Tensor.gaussian(1, 3, 8, 8);
    Tensor noise = Tensor.gaussian(2, 300, 8, 8);
    Tensor inputs =
        Dense.tabulate(at -> centres.get(at[0] % 3, at[1], at[2]) + 0.2 * noise.get(at), 300, 8, 8);
    RegressionLayer layer =
        new RegressionLayer(
            new int[] {8, 8}, new int[] {3, 3}, 3, Compression.byMode(4, 4).withEvenBuckets());
    assertThat(
            layer.train(
                inputs, IntStream.range(0, 300).map(example -> example % 3).toArray(), 20, 0.05, 1))
        .as("guessing loses ln 3")
        .isLessThan(Math.log(3) / 20);
  }
}
