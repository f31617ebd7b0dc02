package io.einsketch.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.compress.FormSketches;
import io.einsketch.internal.compress.Grid;
import io.einsketch.internal.compress.Hashing;
import io.einsketch.internal.compress.HigherOrderSketch;
import io.einsketch.internal.compress.LargestEntries;
import io.einsketch.internal.compress.Placer;
import io.einsketch.internal.compress.Products;
import io.einsketch.internal.compress.TensorSketchFile;
import io.einsketch.internal.dense.Forms;
import io.einsketch.internal.dense.Matrices;
import io.einsketch.internal.tensor.Rows;
import io.einsketch.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * A count sketch of a tensor, from which any entry can be estimated without bias. The error is the
 * same for small entries as for large, so it is the large ones that survive. Immutable.
 *
 * <pre>{@code
 * CompressedTensor sketch = CompressedTensor.of(tensor, Compression.byMode(64, 64));
 * List<CompressedTensor.Entry> top = sketch.largest(10);
 * }</pre>
 */
public final class CompressedTensor {
  /** In {@link #slice}, a mode that is not fixed. */
  public static final long ALL = -1;

  /** An entry's index and its estimate. */
  public record Entry(List<Long> index, double value) {}

  private final HigherOrderSketch sketch;

  private CompressedTensor(HigherOrderSketch sketch) {
    this.sketch = sketch;
  }

  public static CompressedTensor of(Tensor tensor, Compression compression) {
    return new CompressedTensor(
        HigherOrderSketch.of(tensor, compression.hashing(longs(IntStream.of(tensor.shape())))));
  }

  /** For a sparse tensor, which is given entry by entry. */
  public static Builder builder(Compression compression, long... shape) {
    return new Builder(compression.hashing(LongStream.of(shape).boxed().toList()));
  }

  /** Collects entries. Those with equal indices add up. */
  public static final class Builder {
    private final HigherOrderSketch sketch;
    private final Placer placer;
    private final Rows waiting;

    private Builder(Hashing hashing) {
      sketch = HigherOrderSketch.zero(hashing);
      placer = new Placer(hashing);
      waiting = Rows.batch(hashing.shape().size());
    }

    public Builder add(double value, long... index) {
      requireIndex(sketch.hashing(), index, 0);
      if (!Double.isFinite(value)) {
        throw new BadInputException(
            "the value at %s is %s".formatted(Arrays.toString(index), value));
      }
      if (waiting.add(value, index).size() == Rows.BATCH) {
        flush();
      }
      return this;
    }

    private void flush() {
      placer.add(waiting, sketch.counters());
      waiting.setSize(0);
    }

    public CompressedTensor build() {
      flush();
      return new CompressedTensor(sketch.combine(1, sketch, 0));
    }
  }

  /** The sum of the outer products of the factors' columns, which is never formed. */
  public static CompressedTensor cp(List<Tensor> factors, Compression compression) {
    Forms.rankOf(factors);
    return new CompressedTensor(forms(factors, compression).cp());
  }

  /** The core times a factor along each mode, which is never formed. */
  public static CompressedTensor tucker(
      Tensor core, List<Tensor> factors, Compression compression) {
    Forms.requireTucker(core, factors);
    return new CompressedTensor(forms(factors, compression).tucker(core));
  }

  /** The same, with the core sketched to a size too. The compression must be flat. */
  public static CompressedTensor tucker(
      Tensor core, List<Tensor> factors, Compression compression, int coreSize) {
    Forms.requireTucker(core, factors);
    if (!compression.isFlat()) {
      throw new BadInputException("a sketched core gives a flat sketch; use Compression.flat");
    }
    return new CompressedTensor(forms(factors, compression).tuckerWithSketchedCore(core, coreSize));
  }

  private static FormSketches forms(List<Tensor> factors, Compression compression) {
    Hashing hashing =
        compression.hashingByMode(longs(factors.stream().mapToInt(factor -> factor.size(0))));
    if (hashing.coordinates().size() != factors.size()) {
      throw new BadInputException("a tensor given by factors cannot be reshaped");
    }
    return new FormSketches(hashing, factors);
  }

  /**
   * NumPy's {@code tensordot}: the last so many modes of one tensor against the first of another.
   * The compression is the result's. If it is flat, this is Pagh's compressed product.
   */
  public static CompressedTensor product(
      Tensor left, Tensor right, int modes, Compression compression) {
    int free = left.order() - modes;
    if (modes < 0
        || free < 1
        || modes >= right.order()
        || !Arrays.equals(left.shape(), free, left.order(), right.shape(), 0, modes)) {
      throw new BadInputException(
          "cannot contract %d modes of %s with %s, and leave a mode of each"
              .formatted(modes, left, right));
    }
    List<Long> shape =
        longs(
            IntStream.concat(
                IntStream.of(left.shape()).limit(free), IntStream.of(right.shape()).skip(modes)));
    List<Tensor> factors =
        List.of(Matrices.unfold(left, free), Matrices.unfold(right, modes).transpose(1, 0));
    Forms.rankOf(factors);
    return new CompressedTensor(
        compression.isFlat()
            ? new FormSketches(
                    compression.flattened(shape, List.of(free, right.order() - modes)), factors)
                .cp()
            : FormSketches.productByMode(compression.hashing(shape), free, factors));
  }

  /** A matrix times its transpose, as for the covariances of its rows. */
  public static CompressedTensor gram(Tensor matrix, Compression compression) {
    return product(matrix, matrix.transpose(1, 0), 1, compression);
  }

  /** Reads what {@link #toBytes} or {@code tensor compress} wrote. */
  public static CompressedTensor fromBytes(byte[] bytes) {
    return new CompressedTensor(TensorSketchFile.read(bytes));
  }

  public byte[] toBytes() {
    return TensorSketchFile.write(sketch);
  }

  /** The sketch of the sum. Both must have the same shape and compression. */
  public CompressedTensor plus(CompressedTensor other) {
    return new CompressedTensor(sketch.combine(1, other.sketch, 1));
  }

  public CompressedTensor times(double factor) {
    if (!Double.isFinite(factor)) {
      throw new BadInputException("cannot multiply by " + factor);
    }
    return new CompressedTensor(sketch.combine(factor, sketch, 0));
  }

  /**
   * The tensor product. Both need the same sizes, as far as both have modes, and different seeds.
   */
  public CompressedTensor outer(CompressedTensor other) {
    return new CompressedTensor(Products.outer(sketch, other.sketch));
  }

  /** As {@link #outer}, for tensors of one order. */
  public CompressedTensor kronecker(CompressedTensor other) {
    return new CompressedTensor(Products.kronecker(sketch, other.sketch));
  }

  /**
   * Sums over pairs of modes, and leaves this tensor's others and then the other's. The pairs must
   * be {@link Compression#UNHASHED} or hashed alike, and the other modes need different seeds.
   */
  public CompressedTensor contract(CompressedTensor other, int[] modes, int[] otherModes) {
    return new CompressedTensor(Products.contract(sketch, modes, other.sketch, otherModes));
  }

  public double get(long... index) {
    requireIndex(sketch.hashing(), index, 0);
    return slice(index).values()[0];
  }

  /** The entries with some indices fixed, and {@link #ALL} for the others. */
  public Tensor slice(long... index) {
    requireIndex(sketch.hashing(), index, ALL);
    List<Long> shape = sketch.hashing().shape();
    Grid grid =
        new Grid(
            IntStream.range(0, index.length)
                .mapToLong(mode -> index[mode] == ALL ? shape.get(mode) : 1)
                .toArray(),
            LongStream.of(index)
                .<LongUnaryOperator>mapToObj(fixed -> position -> fixed == ALL ? position : fixed)
                .toList());
    return sketch.recover(
        grid,
        IntStream.range(0, index.length)
            .filter(mode -> index[mode] == ALL)
            .mapToObj(shape::get)
            .toList());
  }

  /** Every entry. Refused if that would take more than half of the heap. */
  public Tensor recover() {
    return sketch.recover(Grid.of(sketch.hashing().shape()), sketch.hashing().shape());
  }

  /** The entries whose estimates are largest in magnitude, largest first. */
  public List<Entry> largest(int count) {
    return largest(count, index -> true);
  }

  /** The same among some indices, such as those above a diagonal. */
  public List<Entry> largest(int count, Predicate<long[]> among) {
    return LargestEntries.of(sketch, count, among).stream()
        .map(found -> new Entry(found.index(), found.value()))
        .toList();
  }

  public long[] shape() {
    return sketch.hashing().shape().stream().mapToLong(Long::longValue).toArray();
  }

  /** The tensor's entries over the counters of all repetitions. */
  public double compressionRatio() {
    return sketch.hashing().entries()
        / sketch.hashing().counters()
        / sketch.hashing().repetitions();
  }

  /**
   * The root mean square error of an entry, if the noise is normal. Where a few entries make most
   * of the norm, the median does far better. Leaves out the noise of hashing a contracted mode or a
   * core.
   */
  public double expectedError() {
    return sketch.expectedRelativeError()
        * Math.sqrt(sketch.counters().squaredNorm() / sketch.hashing().entries());
  }

  /** The same, as the norm of all the errors over the norm of the tensor. */
  public double expectedRelativeError() {
    return sketch.expectedRelativeError();
  }

  private static void requireIndex(Hashing hashing, long[] index, long least) {
    List<Long> shape = hashing.shape();
    boolean inside = index.length == shape.size();
    for (int mode = 0; inside && mode < index.length; mode++) {
      inside = index[mode] >= least && index[mode] < shape.get(mode);
    }
    if (!inside) {
      throw new BadInputException(
          "index %s is not in shape %s".formatted(Arrays.toString(index), shape));
    }
  }

  private static List<Long> longs(IntStream sizes) {
    return sizes.asLongStream().boxed().toList();
  }
}
