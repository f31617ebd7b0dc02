package io.einsketch.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.tensor.compress.FormSketches;
import io.einsketch.internal.tensor.compress.Grid;
import io.einsketch.internal.tensor.compress.Hashing;
import io.einsketch.internal.tensor.compress.HigherOrderSketch;
import io.einsketch.internal.tensor.compress.LargestEntries;
import io.einsketch.internal.tensor.compress.Placer;
import io.einsketch.internal.tensor.compress.Products;
import io.einsketch.internal.tensor.compress.TensorSketchFile;
import io.einsketch.internal.tensor.dense.Forms;
import io.einsketch.internal.tensor.dense.Matrices;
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

  /**
   * An entry that was recovered.
   *
   * @param index its position in each mode, from 0
   * @param value its estimate
   */
  public record Entry(List<Long> index, double value) {}

  private final HigherOrderSketch sketch;

  private CompressedTensor(HigherOrderSketch sketch) {
    this.sketch = sketch;
  }

  /**
   * Compresses a dense tensor.
   *
   * @param tensor of order 1 to 32
   * @param compression the sizes and seeds to hash it with
   * @return the tensor's sketch
   * @throws BadInputException if a value is not finite, or the compression does not suit the shape
   */
  public static CompressedTensor of(Tensor tensor, Compression compression) {
    return new CompressedTensor(
        HigherOrderSketch.of(tensor, compression.hashing(longs(IntStream.of(tensor.shape())))));
  }

  /**
   * Starts the sketch of a sparse tensor, which is given entry by entry.
   *
   * @param compression the sizes and seeds to hash it with
   * @param shape the size of each mode
   * @return a builder that holds no entry yet
   * @throws BadInputException if the compression does not suit the shape
   */
  public static Builder builder(Compression compression, long... shape) {
    return new Builder(compression.hashing(LongStream.of(shape).boxed().toList()));
  }

  /**
   * Collects entries. Those with equal indices add up.
   *
   * <pre>{@code
   * CompressedTensor sketch =
   *     CompressedTensor.builder(Compression.byMode(64, 64), 1_000_000, 1_000_000)
   *         .add(2.5, 17, 999_999)
   *         .build();
   * }</pre>
   */
  public static final class Builder {
    private final HigherOrderSketch sketch;
    private final Placer placer;
    private final Rows waiting;

    private Builder(Hashing hashing) {
      sketch = HigherOrderSketch.zero(hashing);
      placer = new Placer(hashing);
      waiting = Rows.batch(hashing.shape().size());
    }

    /**
     * Adds to one entry.
     *
     * @param value the amount to add
     * @param index a position in each mode, from 0
     * @return this builder
     * @throws BadInputException if the value is not finite, or the index is outside the shape
     */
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

    /** {@return the sketch of the entries so far} Entries that are added later do not change it. */
    public CompressedTensor build() {
      flush();
      return new CompressedTensor(sketch.combine(1, sketch, 0));
    }
  }

  /**
   * Compresses a tensor in CP form, without forming it.
   *
   * @param factors a matrix for each mode, with a row for each index and a column for each term
   * @param compression that of the whole tensor, with no reshape
   * @return the sketch of the sum of the outer products of the factors' columns
   * @throws BadInputException if the factors are not finite matrices with equally many columns, or
   *     the compression does not suit them
   */
  public static CompressedTensor cp(List<Tensor> factors, Compression compression) {
    Forms.rankOf(factors);
    return new CompressedTensor(forms(factors, compression).cp());
  }

  /**
   * Compresses a tensor in Tucker form, without forming it.
   *
   * @param core with a mode for each factor
   * @param factors a matrix for each mode, with as many columns as the core's size there
   * @param compression that of the whole tensor, with no reshape
   * @return the sketch of the core times a factor along each mode
   * @throws BadInputException if a value is not finite, or the core, factors and compression do not
   *     suit each other
   */
  public static CompressedTensor tucker(
      Tensor core, List<Tensor> factors, Compression compression) {
    Forms.requireTucker(core, factors);
    return new CompressedTensor(forms(factors, compression).tucker(core));
  }

  /**
   * Compresses a tensor in Tucker form and sketches its core too, which adds noise.
   *
   * @param core with a mode for each factor
   * @param factors a matrix for each mode, with as many columns as the core's size there
   * @param compression that of the whole tensor, which must be flat
   * @param coreSize the counters to hash the core to
   * @return the sketch of the core times a factor along each mode
   * @throws BadInputException if a value is not finite, the factors do not suit the core, or the
   *     compression is not flat
   */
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
   * Compresses NumPy's {@code tensordot} of two tensors, without forming it.
   *
   * @param left the tensor whose last modes are summed over
   * @param right the tensor whose first modes are summed over
   * @param modes how many modes are summed over
   * @param compression that of the result. If it is flat, this is Pagh's compressed product
   * @return the sketch of the product, with the left tensor's other modes and then the right's
   * @throws BadInputException if those modes differ in size or leave a tensor no other, a value is
   *     not finite, or the compression does not suit the result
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

  /**
   * Compresses a matrix times its transpose, as for the covariances of its rows.
   *
   * @param matrix a tensor of order 2
   * @param compression that of the result
   * @return the sketch of the inner products of all pairs of rows
   * @throws BadInputException if the tensor is not a finite matrix, or the compression does not
   *     suit the result
   */
  public static CompressedTensor gram(Tensor matrix, Compression compression) {
    return product(matrix, matrix.transpose(1, 0), 1, compression);
  }

  /**
   * Reads a sketch.
   *
   * @param bytes what {@link #toBytes} or {@code tensor compress} wrote
   * @return the sketch that was written
   * @throws BadInputException if the bytes are damaged, truncated or from a newer release
   */
  public static CompressedTensor fromBytes(byte[] bytes) {
    return new CompressedTensor(TensorSketchFile.read(bytes));
  }

  /** {@return the sketch in the format of the files that {@code tensor compress} writes} */
  public byte[] toBytes() {
    return TensorSketchFile.write(sketch);
  }

  /**
   * Adds two tensors.
   *
   * @param other a sketch with the same shape and compression
   * @return the sketch of the sum
   * @throws BadInputException if the shapes or compressions differ, be it only in their seeds
   */
  public CompressedTensor plus(CompressedTensor other) {
    return new CompressedTensor(sketch.combine(1, other.sketch, 1));
  }

  /**
   * Scales the tensor.
   *
   * @param factor what to multiply each entry by
   * @return the sketch of the scaled tensor
   * @throws BadInputException if the factor is not finite, or a counter overflows
   */
  public CompressedTensor times(double factor) {
    if (!Double.isFinite(factor)) {
      throw new BadInputException("cannot multiply by " + factor);
    }
    return new CompressedTensor(sketch.combine(factor, sketch, 0));
  }

  /**
   * Takes the tensor product.
   *
   * @param other a sketch with another seed, and the same sizes as far as both have modes
   * @return the sketch of the product, with this tensor's modes and then the other's
   * @throws BadInputException if the sizes or repetitions differ, the seeds do not, or a mode that
   *     both have is unhashed
   */
  public CompressedTensor outer(CompressedTensor other) {
    return new CompressedTensor(Products.outer(sketch, other.sketch));
  }

  /**
   * Takes the Kronecker product.
   *
   * @param other a sketch of the same order and sizes, with another seed
   * @return the sketch of the product, in each mode of which the other's index runs fastest
   * @throws BadInputException if the orders differ, the other was reshaped with room to spare, or
   *     {@link #outer} would refuse the two
   */
  public CompressedTensor kronecker(CompressedTensor other) {
    return new CompressedTensor(Products.kronecker(sketch, other.sketch));
  }

  /**
   * Sums the product of two tensors over pairs of modes. Each pair must be {@link
   * Compression#UNHASHED} or hashed alike, and the other modes need different seeds.
   *
   * @param other a sketch with as many repetitions
   * @param modes this tensor's mode in each pair
   * @param otherModes the other's mode in each pair
   * @return the sketch of the result, with this tensor's other modes and then the other's
   * @throws BadInputException if the sketches or the pairs do not meet those conditions
   */
  public CompressedTensor contract(CompressedTensor other, int[] modes, int[] otherModes) {
    return new CompressedTensor(Products.contract(sketch, modes, other.sketch, otherModes));
  }

  /**
   * Estimates one entry.
   *
   * @param index a position in each mode, from 0
   * @return the median of the repetitions' estimates
   * @throws BadInputException if the index is outside the shape
   */
  public double get(long... index) {
    requireIndex(sketch.hashing(), index, 0);
    return slice(index).values()[0];
  }

  /**
   * Estimates the entries that have some indices fixed.
   *
   * @param index for each mode a position, or {@link #ALL}
   * @return a dense tensor of the modes that are not fixed
   * @throws BadInputException if the index is outside the shape, or the slice would take more than
   *     half of the heap
   */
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

  /**
   * Estimates every entry.
   *
   * @return a dense tensor of the original shape
   * @throws BadInputException if that would take more than half of the heap
   */
  public Tensor recover() {
    return sketch.recover(Grid.of(sketch.hashing().shape()), sketch.hashing().shape());
  }

  /**
   * Finds the entries whose estimates are largest in magnitude.
   *
   * @param count the most entries to list
   * @return those entries, largest first
   * @throws BadInputException if the count is below 1, or the search would have to scan a vast
   *     tensor
   */
  public List<Entry> largest(int count) {
    return largest(count, index -> true);
  }

  /**
   * Finds the entries whose estimates are largest in magnitude among some indices.
   *
   * @param count the most entries to list
   * @param among accepts the indices to consider, such as those above a diagonal
   * @return those entries, largest first
   * @throws BadInputException if the count is below 1, or the search would have to scan a vast
   *     tensor
   */
  public List<Entry> largest(int count, Predicate<long[]> among) {
    return LargestEntries.of(sketch, count, among).stream()
        .map(found -> new Entry(found.index(), found.value()))
        .toList();
  }

  /** {@return the size of each mode of the tensor that was compressed} */
  public long[] shape() {
    return sketch.hashing().shape().stream().mapToLong(Long::longValue).toArray();
  }

  /** {@return the tensor's entries over the counters of all repetitions} */
  public double compressionRatio() {
    return sketch.hashing().entries()
        / sketch.hashing().counters()
        / sketch.hashing().repetitions();
  }

  /**
   * {@return the root mean square error of an entry, if the noise is normal} Where a few entries
   * make most of the norm, the median does far better. It leaves out the noise of hashing a
   * contracted mode or a core.
   */
  public double expectedError() {
    return sketch.expectedRelativeError()
        * Math.sqrt(sketch.counters().squaredNorm() / sketch.hashing().entries());
  }

  /**
   * {@return the {@link #expectedError}, as the norm of all the errors over the norm of the tensor}
   */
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
