package io.einsketch.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.compress.Coordinate;
import io.einsketch.internal.compress.Hashing;
import io.einsketch.internal.compress.HigherOrderSketch;
import io.einsketch.internal.dense.Labelled;
import io.einsketch.internal.dense.Matrices;
import io.einsketch.internal.hash.Seed;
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
 */
public final class RegressionLayer {
  private static final int EXAMPLE = -1;
  private static final int OUTPUT = -2;

  private final Hashing hashing;
  private final int order;

  /** A factor for each mode, then the core, then the bias. */
  private final List<Labelled> parameters = new ArrayList<>();

  /**
   * @param shape of one input
   * @param ranks of the weight along each mode of the input
   * @param compression by mode; only its first repetition is used, and its seed also draws the
   *     weights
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

  /** The factors, the core and the bias themselves, for a trainer to change. */
  public List<Tensor> parameters() {
    return parameters.stream().map(parameter -> parameter.in(parameter.labels())).toList();
  }

  /** A row of outputs for each input. */
  public Tensor forward(Tensor inputs) {
    Tensor outputs = timesAllBut(sketch(inputs), -1).in(EXAMPLE, OUTPUT);
    double[] bias = parameters().get(order + 1).values();
    Arrays.setAll(outputs.values(), at -> outputs.values()[at] + bias[at % bias.length]);
    return outputs;
  }

  /**
   * The gradient of a loss by each of the {@link #parameters}, given its gradient by the outputs.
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
   * @param classes of the inputs, from 0
   * @return the mean loss in the last epoch
   */
  public double train(Tensor inputs, int[] classes, int epochs, double learningRate, long seed) {
    return new Trainer(this, learningRate).train(inputs, classes, epochs, seed);
  }
}
