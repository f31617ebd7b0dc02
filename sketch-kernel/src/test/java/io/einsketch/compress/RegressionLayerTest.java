package io.einsketch.compress;

import io.einsketch.internal.tensor.compress.TensorSketchFile;
import io.einsketch.tensor.Tensor;
import io.einsketch.testing.Dense;
import io.einsketch.testing.Trials;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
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

  /**
   * Wilks's theorem: if the classes come from a model that the layer can hold, then twice the log
   * likelihood that the best fit gains on that model is chi-squared, and its mean is the number of
   * free parameters. Those are 4 counters and a bias for each of 3 classes but one.
   */
  @Test
  void trainingReachesTheMaximumLikelihood() {
    new Trials(IntStream.range(0, 80).mapToDouble(RegressionLayerTest::twiceTheGain).toArray())
        .assertMeanIs((4 + 1) * (3 - 1));
  }

  private static double twiceTheGain(int seed) {
    int examples = 192;
    Compression compression =
        Compression.byMode(2, 2).withRepetitions(1).withEvenBuckets().withSeed(seed);
    Tensor inputs = Tensor.gaussian(seed, examples, 4, 4);
    SplittableRandom random = new SplittableRandom(seed);
    int[] classes = new int[examples];
    double trueLoss = 0;
    for (int example = 0; example < examples; example++) {
      double[] input = Arrays.copyOfRange(inputs.values(), 16 * example, 16 * (example + 1));
      // A recovered entry is linear in the sketch, as the layer's outputs are.
      Tensor seen = CompressedTensor.of(Tensor.of(input, 4, 4), compression).recover();
      double[] odds = {1, Math.exp(0.4 * seen.get(0, 0)), Math.exp(0.3 - 0.4 * seen.get(1, 2))};
      double total = Arrays.stream(odds).sum();
      double draw = random.nextDouble(total);
      classes[example] = draw < odds[0] ? 0 : draw < odds[0] + odds[1] ? 1 : 2;
      trueLoss -= Math.log(odds[classes[example]] / total);
    }
    RegressionLayer layer = new RegressionLayer(new int[] {4, 4}, new int[] {2, 2}, 3, compression);
    return 2 * (trueLoss - examples * layer.train(inputs, classes, 60, 0.05, seed));
  }
}
