package io.einsketch.decompose;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.tensor.dense.Labelled;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.internal.tensor.embed.Designer;
import io.einsketch.internal.tensor.embed.Gaussian;
import io.einsketch.internal.tensor.embed.Merge;
import io.einsketch.internal.tensor.embed.Stage;
import io.einsketch.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A tensor as a chain of cores, each of shape (rank, size, next rank), as in TensorLy. Immutable.
 *
 * <pre>{@code
 * TensorTrain train = TensorTrain.of(cores);
 * TensorTrain rounded = train.round(10, 42);
 * double relativeError = rounded.distance(train) / train.norm();
 * }</pre>
 */
public final class TensorTrain {
  private static final int BOND = -1;
  private static final int NEXT_BOND = -2;

  private final List<Tensor> cores;

  private TensorTrain(List<Tensor> cores) {
    this.cores = List.copyOf(cores);
  }

  /**
   * Chains some cores, without copying their values.
   *
   * @param cores one for each mode; the first rank and the last are 1
   * @return the train of those cores
   * @throws BadInputException if there is no core, the ranks do not match, or a value is not finite
   */
  public static TensorTrain of(List<Tensor> cores) {
    int rank = 1;
    for (int mode = 0; mode < cores.size(); mode++) {
      Tensor core = Matrices.requireFinite(cores.get(mode), "core " + mode);
      if (core.order() != 3
          || core.size(0) != rank
          || (mode == cores.size() - 1 && core.size(2) != 1)) {
        throw new BadInputException(
            "core %d has shape %s, but must be [%d, size, %s]"
                .formatted(
                    mode,
                    Arrays.toString(core.shape()),
                    rank,
                    mode == cores.size() - 1 ? "1" : "next rank"));
      }
      rank = core.size(2);
    }
    if (cores.isEmpty()) {
      throw new BadInputException("a train needs a core");
    }
    return new TensorTrain(cores);
  }

  /** {@return the cores, in a list that cannot be changed} */
  public List<Tensor> cores() {
    return cores;
  }

  /**
   * Lowers the ranks by a Gaussian sketch with half as many columns again, and at least 5 more.
   *
   * @param rank the largest that the result may have
   * @param seed the source of the Gaussians
   * @return a train of the same shape that approximates this one
   * @throws BadInputException if the rank is below 1, or the Gaussians would not fit in the heap
   */
  public TensorTrain round(int rank, long seed) {
    return round(rank, (int) Math.min(Integer.MAX_VALUE, rank + Math.max(5, rank / 2L)), seed);
  }

  /**
   * Lowers the ranks as in Appendix G of Ma and Solomonik: a train embedding sketches all that lies
   * to the right of each bond, which gives a basis for what lies to its left. The train of those
   * bases is then rounded exactly.
   *
   * @param rank the largest that the result may have
   * @param size the columns of the sketch. If no rank is above it, nothing is sketched
   * @param seed the source of the Gaussians
   * @return a train of the same shape that approximates this one
   * @throws BadInputException if the rank is below 1 or above the size, or the Gaussians would not
   *     fit in the heap
   */
  public TensorTrain round(int rank, int size, long seed) {
    if (size < requireRank(rank)) {
      throw new BadInputException(
          "size must be at least the rank, %d, not %d".formatted(rank, size));
    }
    int last = cores.size() - 1;
    if (cores.stream().allMatch(core -> core.size(2) <= size)) {
      return roundBySvd(rank);
    }
    List<Integer> backwards = IntStream.range(0, last).mapToObj(step -> last - step).toList();
    Stage chain =
        Designer.train(
            backwards,
            backwards.stream().map(mode -> cores.get(mode).size(1)).toList(),
            size,
            new Seed(seed));
    Gaussian.requireRoom(Stream.of(chain));
    Tensor[] sketches = new Tensor[cores.size()];
    sketch(chain, sketches);

    List<Tensor> bases = new ArrayList<>();
    Tensor carried = cores.get(0);
    for (int mode = 0; mode < last; mode++) {
      Tensor unfolded = Matrices.unfold(carried, 2);
      Tensor basis = Matrices.qr(Matrices.multiply(unfolded, sketches[mode + 1])).orthonormal();
      bases.add(basis.reshape(carried.size(0), carried.size(1), basis.size(1)));
      carried = times(Matrices.multiply(basis, true, unfolded, false), cores.get(mode + 1));
    }
    bases.add(carried);
    return new TensorTrain(bases).truncated(rank);
  }

  /** Sketches the cores that a chain covers, and records it for each shorter chain too. */
  private Labelled sketch(Stage chain, Tensor[] byFirstMode) {
    int mode = chain instanceof Merge link ? link.right().label() : chain.label();
    Labelled core = Labelled.of(cores.get(mode), BOND, mode, NEXT_BOND);
    Labelled sketch =
        chain instanceof Merge link
            ? link.join(
                sketch(link.left(), byFirstMode).renamed(BOND, NEXT_BOND),
                core,
                label -> label != NEXT_BOND)
            : chain.within(core.summed(label -> label != NEXT_BOND));
    byFirstMode[mode] = sketch.in(BOND, chain.label());
    return sketch;
  }

  /**
   * Lowers the ranks by Oseledets's rounding, whose error is within the root of the order of the
   * best.
   *
   * @param rank the largest that the result may have
   * @return a train of the same shape that approximates this one
   * @throws BadInputException if the rank is below 1
   */
  public TensorTrain roundBySvd(int rank) {
    return orthogonalised().truncated(requireRank(rank));
  }

  /** {@return the Frobenius norm of the tensor, which is never formed} */
  public double norm() {
    return orthogonalised().cores.get(cores.size() - 1).norm();
  }

  /**
   * Measures how far apart two trains are, without cancellation.
   *
   * @param other a train of the same shape, with any ranks
   * @return the Frobenius norm of the difference
   * @throws BadInputException if the shapes differ
   */
  public double distance(TensorTrain other) {
    if (!sizes().equals(other.sizes())) {
      throw new BadInputException(
          "the trains have shapes %s and %s".formatted(sizes(), other.sizes()));
    }
    // Each train's part of the triangular factor of the difference's cores so far.
    Tensor mine = Tensor.of(new double[] {1}, 1, 1);
    Tensor theirs = Tensor.of(new double[] {-1}, 1, 1);
    for (int mode = 0; mode < cores.size(); mode++) {
      double[] first = Matrices.unfold(times(mine, cores.get(mode)), 2).transpose(1, 0).values();
      double[] second =
          Matrices.unfold(times(theirs, other.cores.get(mode)), 2).transpose(1, 0).values();
      int rank = cores.get(mode).size(2);
      int both = rank + other.cores.get(mode).size(2);
      Tensor triangle =
          Matrices.triangle(
                  Tensor.of(
                          DoubleStream.concat(Arrays.stream(first), Arrays.stream(second))
                              .toArray(),
                          both,
                          first.length / rank)
                      .transpose(1, 0))
              .transpose(1, 0);
      int rows = triangle.size(1);
      mine = Tensor.of(Arrays.copyOf(triangle.values(), rank * rows), rank, rows).transpose(1, 0);
      theirs =
          Tensor.of(
                  Arrays.copyOfRange(triangle.values(), rank * rows, both * rows),
                  both - rank,
                  rows)
              .transpose(1, 0);
    }
    Vectors.addTo(mine.values(), theirs.values());
    return mine.norm();
  }

  private List<Integer> sizes() {
    return cores.stream().map(core -> core.size(1)).toList();
  }

  /** Every core but the last gets orthonormal columns. */
  private TensorTrain orthogonalised() {
    List<Tensor> result = new ArrayList<>(cores);
    for (int mode = 0; mode < cores.size() - 1; mode++) {
      Tensor core = result.get(mode);
      Matrices.Factors qr = Matrices.qr(Matrices.unfold(core, 2));
      result.set(mode, qr.orthonormal().reshape(core.size(0), core.size(1), qr.rest().size(0)));
      result.set(mode + 1, times(qr.rest(), cores.get(mode + 1)));
    }
    return new TensorTrain(result);
  }

  /** Of an orthogonalised train, from its last core back. */
  private TensorTrain truncated(int rank) {
    List<Tensor> result = new ArrayList<>(cores);
    for (int mode = cores.size() - 1; mode > 0; mode--) {
      Tensor core = result.get(mode);
      Matrices.Factors best = Matrices.truncate(Matrices.unfold(core, 1).transpose(1, 0), rank);
      int kept = best.rest().size(0);
      result.set(
          mode, best.orthonormal().transpose(1, 0).reshape(kept, core.size(1), core.size(2)));
      Tensor previous = result.get(mode - 1);
      result.set(
          mode - 1,
          Matrices.multiply(Matrices.unfold(previous, 2), false, best.rest(), true)
              .reshape(previous.size(0), previous.size(1), kept));
    }
    return new TensorTrain(result);
  }

  private static Tensor times(Tensor matrix, Tensor core) {
    return Matrices.multiply(matrix, Matrices.unfold(core, 1))
        .reshape(matrix.size(0), core.size(1), core.size(2));
  }

  private static int requireRank(int rank) {
    if (rank < 1) {
      throw new BadInputException("rank must be at least 1, not " + rank);
    }
    return rank;
  }
}
