package io.einsketch.embed;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.subscripts.Subscripts;
import io.einsketch.internal.tensor.dense.Labelled;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.internal.tensor.dense.Memory;
import io.einsketch.internal.tensor.embed.DataNetwork;
import io.einsketch.internal.tensor.embed.Designer;
import io.einsketch.internal.tensor.embed.Gaussian;
import io.einsketch.internal.tensor.embed.Schedule;
import io.einsketch.internal.tensor.embed.Stage;
import io.einsketch.tensor.Tensor;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A random linear map from some indices of a network to one short index. It keeps squared norms in
 * expectation, and is itself a network of small Gaussian tensors, so neither side is ever expanded.
 *
 * <pre>{@code
 * Embedding embedding = Embedding.of(Embedding.Kind.TWO_TENSOR, train, "ijk", 256, seed);
 * double norm = embedding.apply(train).norm();
 * }</pre>
 */
public final class Embedding {
  /** The shape of an embedding's own network. The manual compares them. */
  public enum Kind {
    /** A matrix per index, and two small tensors wherever two sketched parts meet. The cheapest. */
    TWO_TENSOR,
    /** The same with one larger tensor where parts meet. */
    TREE,
    /** A chain over the indices. For a network whose tensors come in their order. */
    TRAIN,
    /** A matrix per index, multiplied row by row. Its variance grows exponentially with them. */
    KHATRI_RAO
  }

  private final Kind kind;
  private final String indices;
  private final Stage stages;

  private Embedding(Kind kind, String indices, Stage stages) {
    this.kind = kind;
    this.indices = indices;
    this.stages = stages;
  }

  /**
   * Designs an embedding that is cheap to apply to a network. It draws nothing yet.
   *
   * @param kind the shape of the embedding's own network
   * @param network the one to design for; others with the same indices can be sketched too
   * @param indices the outputs to sketch, such as "ijk"
   * @param size the length of the short index
   * @param seed the source of the Gaussians
   * @return a map from those indices to the short one
   * @throws BadInputException if the size is below 1, or the indices are not distinct outputs of
   *     the network
   */
  public static Embedding of(
      Kind kind, TensorNetwork network, String indices, int size, long seed) {
    if (size < 1) {
      throw new BadInputException("size must be at least 1, not " + size);
    }
    List<Integer> sketched = network.labels(indices);
    Designer designer =
        new Designer(
            network.data(sketched, size, kind == Kind.TRAIN), sketched, size, new Seed(seed));
    return new Embedding(
        kind,
        indices,
        switch (kind) {
          case TWO_TENSOR -> designer.twoTensor();
          case TREE -> designer.tree();
          case TRAIN -> designer.train();
          case KHATRI_RAO -> designer.khatriRao();
        });
  }

  /** {@return the size asked for, or less if the indices together have fewer values} */
  public int size() {
    return stages.size();
  }

  /**
   * Counts the cost of sketching a network, without doing so.
   *
   * @param network one that has the sketched indices as outputs
   * @return the multiplications that {@link #apply} would take
   * @throws BadInputException if the network lacks an index, or has it at another size
   */
  public double operations(TensorNetwork network) {
    DataNetwork data = data(network);
    return Schedule.cheapest(stages, data).run(data.standIn()).operations();
  }

  /**
   * Sketches a network.
   *
   * @param network one that has the sketched indices as outputs
   * @return a tensor whose first mode is the short index, and whose others are the network's other
   *     outputs
   * @throws BadInputException if the network lacks an index or has it at another size, or the work
   *     would not fit in the heap
   */
  public Tensor apply(TensorNetwork network) {
    DataNetwork data = data(network);
    Schedule schedule = Schedule.cheapest(stages, data);
    Gaussian.requireRoom(Stream.of(stages));
    Memory.require(
        2 * schedule.run(data.standIn()).peak(),
        "this embedding",
        "lower the size, or choose another path or kind");
    return schedule
        .run(data)
        .in(
            Labelled.concat(
                List.of(stages.label()),
                data.outputs().stream().filter(label -> indices.indexOf(label) < 0).toList()));
  }

  /**
   * Solves least squares after embedding both sides, whose rows are the sketched indices.
   *
   * @param a the matrix A, whose other outputs are its columns
   * @param b the right-hand side, or several along its other outputs
   * @return the x that brings the embedded A x nearest to the embedded b, with A's other outputs as
   *     modes and then b's. If A lacks full rank, it is the x of least norm
   * @throws BadInputException if {@link #apply} refuses a side, or the rows are reduced to fewer
   *     than twice the unknowns
   */
  public Tensor solve(TensorNetwork a, TensorNetwork b) {
    Tensor left = apply(a);
    Tensor right = apply(b);
    int unknowns = left.values().length / size();
    if (2L * unknowns > size()
        && stages.edges().stream().mapToDouble(Stage.Edge::length).reduce(1, (x, y) -> x * y)
            > size()) {
      throw new BadInputException(
          "%d unknowns need a size of at least twice that, not %d".formatted(unknowns, size()));
    }
    return Matrices.solve(Matrices.unfold(left, 1), Matrices.unfold(right, 1))
        .reshape(
            IntStream.concat(
                    IntStream.of(left.shape()).skip(1), IntStream.of(right.shape()).skip(1))
                .toArray());
  }

  Stage stages() {
    return stages;
  }

  private DataNetwork data(TensorNetwork network) {
    DataNetwork data = network.data(network.labels(indices), size(), kind == Kind.TRAIN);
    for (Stage.Edge edge : stages.edges()) {
      if (data.size(edge.label()) != edge.length()) {
        throw new BadInputException(
            "index %s has size %d in the network, but %d in the embedding"
                .formatted(
                    Subscripts.nameOf(edge.label()), data.size(edge.label()), edge.length()));
      }
    }
    return data;
  }
}
