package io.einsketch.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.tensor.dense.Labelled;
import io.einsketch.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Adam, with Kingma and Ba's constants, over shuffled batches. */
final class Trainer {
  private static final int BATCH = 64;
  private static final double MEAN_DECAY = 0.9;
  private static final double SQUARE_DECAY = 0.999;

  private final RegressionLayer layer;
  private final double learningRate;
  private final List<double[]> means;
  private final List<double[]> squares;
  private int steps;

  Trainer(RegressionLayer layer, double learningRate) {
    this.layer = layer;
    this.learningRate = learningRate;
    means =
        layer.parameters().stream()
            .map(parameter -> new double[parameter.values().length])
            .toList();
    squares = means.stream().map(double[]::clone).toList();
  }

  double train(Tensor inputs, int[] classes, int epochs, long seed) {
    int outputs = means.get(means.size() - 1).length;
    if (inputs.order() == 0
        || classes.length != inputs.size(0)
        || IntStream.of(classes).anyMatch(label -> label < 0 || label >= outputs)
        || epochs < 1
        || !(learningRate > 0)) {
      throw new BadInputException(
          "training needs a class from 0 to %d for each input, at least 1 epoch and a rate above 0"
              .formatted(outputs - 1));
    }
    List<Integer> order = new ArrayList<>(Labelled.range(0, classes.length));
    Random random = new Random(seed);
    double loss = 0;
    for (int epoch = 0; epoch < epochs; epoch++) {
      Collections.shuffle(order, random);
      loss = 0;
      for (int start = 0; start < order.size(); start += BATCH) {
        List<Integer> batch = order.subList(start, Math.min(order.size(), start + BATCH));
        // The rate falls to zero, so that the last steps settle.
        loss +=
            step(
                rows(inputs, batch),
                batch.stream().mapToInt(example -> classes[example]).toArray(),
                learningRate * (epochs - epoch) / epochs);
      }
    }
    return loss / classes.length;
  }

  private static Tensor rows(Tensor inputs, List<Integer> chosen) {
    int[] shape = inputs.shape();
    int length = inputs.values().length / shape[0];
    shape[0] = chosen.size();
    return Tensor.of(
        chosen.stream()
            .flatMapToDouble(
                example -> Arrays.stream(inputs.values(), example * length, (example + 1) * length))
            .toArray(),
        shape);
  }

  /** Gives the batch's total loss. */
  private double step(Tensor inputs, int[] classes, double rate) {
    Tensor outputs = layer.forward(inputs);
    int width = outputs.size(1);
    double[] values = outputs.values();
    double loss = 0;
    for (int example = 0; example < classes.length; example++) {
      int from = example * width;
      double largest = Arrays.stream(values, from, from + width).max().orElseThrow();
      double logSum =
          largest
              + Math.log(
                  Arrays.stream(values, from, from + width)
                      .map(value -> Math.exp(value - largest))
                      .sum());
      loss += logSum - values[from + classes[example]];
      for (int output = 0; output < width; output++) {
        values[from + output] =
            (Math.exp(values[from + output] - logSum) - (output == classes[example] ? 1 : 0))
                / classes.length;
      }
    }
    steps++;
    List<Tensor> gradients = layer.gradients(inputs, outputs);
    IntStream.range(0, gradients.size())
        .forEach(
            position ->
                descend(
                    layer.parameters().get(position).values(),
                    gradients.get(position).values(),
                    means.get(position),
                    squares.get(position),
                    rate));
    return loss;
  }

  private void descend(
      double[] weights, double[] gradient, double[] mean, double[] square, double rate) {
    double corrected =
        rate * Math.sqrt(1 - Math.pow(SQUARE_DECAY, steps)) / (1 - Math.pow(MEAN_DECAY, steps));
    for (int at = 0; at < weights.length; at++) {
      mean[at] += (1 - MEAN_DECAY) * (gradient[at] - mean[at]);
      square[at] += (1 - SQUARE_DECAY) * (gradient[at] * gradient[at] - square[at]);
      weights[at] -= corrected * mean[at] / (Math.sqrt(square[at]) + 1e-8);
    }
  }
}
