package io.einsketch.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.tensor.compress.Coordinate;
import io.einsketch.internal.tensor.compress.Hashing;
import io.einsketch.internal.tensor.compress.HigherOrderSketch;
import io.einsketch.internal.tensor.dense.Labelled;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A tensor regression layer whose weight, in Tucker form, is held as its sketch. An output is the
 * inner product of the input's sketch with that of the weight, plus a bias, so the factors have a
 * row for each bucket and not for each index. Inputs come in batches, along a first mode.
 *
 * <pre>{@code
 * RegressionLayer layer =
 *     new RegressionLayer(new int[] {28, 28}, new int[] {4, 4}, 10, Compression.byMode(14, 14));
 * layer.train(images, digits, 20, 0.01, 42);
 * Tensor scores = layer.forward(images);
 * }</pre>
 */
public final class RegressionLayer {
  private static final int EXAMPLE = -1;
  private static final int OUTPUT = -2;

  private final Hashing hashing;
  private final int order;

  /** A factor for each mode, then the core, then the bias. */
  private final List<Labelled> parameters = new ArrayList<>();

  /**
   * Creates a layer with random weights and no bias.
   *
   * @param shape that of one input
   * @param ranks those of the weight along each mode of the input
   * @param outputs the number of outputs for each input
   * @param compression by mode; only its first repetition is used, and its seed also draws the
   *     weights
   * @throws BadInputException if the compression is flat, or there is not a size and a rank for
   *     each mode
   */
  public RegressionLayer(int[] shape, int[] ranks, int outputs, Compression compression) {
    if (compression.isFlat() || ranks.length != shape.length) {
      throw new BadInputException("a layer needs a compression by mode, and a rank for each mode");
    }
    order = shape.length;
    hashing =
        compression
            .withRepetitions(1)
            .hashingByMode(IntStream.of(shape).asLongStream().boxed().toList());
    Seed seed = new Seed(compression.seed()).child("weights");
    for (int mode = 0; mode < order; mode++) {
      int buckets = hashing.sizes().get(mode);
      parameters.add(
          Labelled.of(
              Matrices.scale(
                  Tensor.gaussian(seed.child(mode).bits(), buckets, ranks[mode]),
                  1 / Math.sqrt(buckets)),
              mode,
              order + mode));
    }
    Tensor core =
        Tensor.gaussian(
            seed.child(order).bits(),
            IntStream.concat(IntStream.of(ranks), IntStream.of(outputs)).toArray());
    parameters.add(
        Labelled.of(
            Matrices.scale(core, 1 / core.norm()),
            Labelled.concat(Labelled.range(order, 2 * order), List.of(OUTPUT))));
    parameters.add(Labelled.of(Tensor.zeros(outputs), OUTPUT));
  }

  /** {@return the factors, the core and the bias themselves, for a trainer to change} */
  public List<Tensor> parameters() {
    return parameters.stream().map(parameter -> parameter.in(parameter.labels())).toList();
  }

  /**
   * Applies the layer.
   *
   * @param inputs a batch, with the examples along its first mode
   * @return a matrix with a row of outputs for each input
   * @throws BadInputException if the inputs do not have the layer's shape
   */
  public Tensor forward(Tensor inputs) {
    Tensor outputs = timesAllBut(sketch(inputs), -1).in(EXAMPLE, OUTPUT);
    double[] bias = parameters().get(order + 1).values();
    Arrays.setAll(outputs.values(), at -> outputs.values()[at] + bias[at % bias.length]);
    return outputs;
  }

  /**
   * Propagates the gradient of a loss back to the parameters.
   *
   * @param inputs the batch that was given to {@link #forward}
   * @param byOutputs the gradient of the loss by that call's outputs
   * @return the gradient by each of the {@link #parameters}, in their order and shapes
   * @throws BadInputException if either tensor has the wrong shape
   */
  public List<Tensor> gradients(Tensor inputs, Tensor byOutputs) {
    Labelled sketched = sketch(inputs);
    if (!Arrays.equals(
        byOutputs.shape(), new int[] {inputs.size(0), parameters.get(order).size(OUTPUT)})) {
      throw new BadInputException(
          "%s is not the shape of the outputs for %s".formatted(byOutputs, inputs));
    }
    Labelled upstream = Labelled.of(byOutputs, EXAMPLE, OUTPUT);
    Stream<Tensor> weights =
        IntStream.rangeClosed(0, order)
            .mapToObj(
                left ->
                    timesAllBut(sketched, left).times(upstream).in(parameters.get(left).labels()));
    return Stream.concat(weights, Stream.of(upstream.summed(label -> label == OUTPUT).in(OUTPUT)))
        .toList();
  }

  private Labelled timesAllBut(Labelled sketched, int skipped) {
    return IntStream.rangeClosed(0, order)
        .filter(position -> position != skipped)
        .mapToObj(parameters::get)
        .reduce(sketched, Labelled::times);
  }

  private Labelled sketch(Tensor inputs) {
    List<Long> shape = IntStream.of(inputs.shape()).asLongStream().boxed().toList();
    if (shape.isEmpty() || !shape.subList(1, shape.size()).equals(hashing.shape())) {
      throw new BadInputException(
          "the layer takes a batch of inputs of shape %s, not %s"
              .formatted(hashing.shape(), inputs));
    }
    Coordinate examples = Coordinate.ofMode(0, shape.get(0), 0, Coordinate.Kind.UNHASHED, 0);
    Hashing batch =
        new Hashing(
            shape,
            Labelled.concat(List.of(inputs.size(0)), hashing.sizes()),
            Stream.concat(
                    Stream.of(examples),
                    hashing.coordinates().stream().map(coordinate -> coordinate.shifted(1)))
                .toList(),
            1);
    return Labelled.of(
        HigherOrderSketch.of(inputs, batch).repetition(0),
        Labelled.concat(List.of(EXAMPLE), Labelled.range(0, order)));
  }

  /**
   * Trains the layer to classify, by Adam on the cross-entropy of the softmax of its outputs.
   *
   * @param inputs all the examples, along the first mode
   * @param classes the right output for each example, from 0
   * @param epochs how many times to go through the examples
   * @param learningRate that of the first epoch, from which it falls linearly
   * @param seed the source of the examples' order in each epoch
   * @return the mean loss in the last epoch
   * @throws BadInputException if the inputs have the wrong shape, an example has no valid class, or
   *     the epochs or the rate are not above 0
   */
  public double train(Tensor inputs, int[] classes, int epochs, double learningRate, long seed) {
    return new Trainer(this, learningRate).train(inputs, classes, epochs, seed);
  }
}
