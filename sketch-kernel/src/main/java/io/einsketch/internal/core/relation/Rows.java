package io.einsketch.internal.core.relation;

import io.einsketch.internal.core.hash.Fingerprints;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Rows of keys with a weight each, stored by column: a whole sparse tensor, or one batch of it.
 * Rows with equal keys add up. The arrays are exposed for tight loops, and are valid up to {@link
 * #size()}.
 */
public final class Rows implements Serializable {
  /** The most rows in a batch: few enough that a batch's scratch arrays stay in cache. */
  public static final int BATCH = 1024;

  private static final double[] ONES = DoubleStream.generate(() -> 1).limit(BATCH).toArray();

  private final long[][] columns;
  private double[] weights;
  private int size;

  public Rows(int arity, int capacity) {
    columns = new long[arity][capacity];
    weights = new double[capacity];
  }

  Rows(long[][] columns, double[] weights, int size) {
    this.columns = columns;
    this.weights = weights;
    this.size = size;
  }

  public static Rows batch(int arity) {
    return new Rows(arity, BATCH);
  }

  /** The bytes that one row takes. */
  public static long rowBytes(int arity) {
    return (long) arity * Long.BYTES + Double.BYTES;
  }

  public int arity() {
    return columns.length;
  }

  public int size() {
    return size;
  }

  public long bytes() {
    return size * rowBytes(arity());
  }

  public long[] column(int position) {
    return columns[position];
  }

  public long[][] columns() {
    return columns;
  }

  /** Some of the columns, not copied. */
  public Rows view(int[] positions) {
    long[][] chosen = new long[positions.length][];
    Arrays.setAll(chosen, position -> columns[positions[position]]);
    return new Rows(chosen, weights, size);
  }

  public double[] weights() {
    return weights;
  }

  /** Whether every weight is a whole number that a long holds. */
  public boolean hasWholeWeights() {
    return Arrays.stream(weights, 0, size)
        .allMatch(weight -> weight == Math.rint(weight) && Math.abs(weight) < 0x1p62);
  }

  /** Whether the weights of a batch are all 1, as they are in a COUNT. Takes almost no time. */
  public static boolean areOnes(double[] weights, int count) {
    return count <= BATCH && Arrays.equals(weights, 0, count, ONES, 0, count);
  }

  /** Declares how many rows the arrays hold, after they were written directly. */
  public void setSize(int size) {
    this.size = size;
  }

  public Rows add(double weight, long... keys) {
    makeRoom();
    for (int position = 0; position < columns.length; position++) {
      columns[position][size] = keys[position];
    }
    weights[size++] = weight;
    return this;
  }

  /** Appends a row of another set of rows, without any columns beyond those that these have. */
  public void copy(Rows source, int row) {
    makeRoom();
    for (int position = 0; position < columns.length; position++) {
      columns[position][size] = source.columns[position][row];
    }
    weights[size++] = source.weights[row];
  }

  /** The rows whose numbers pass the test, in order. */
  public Rows where(IntPredicate test) {
    Rows kept = new Rows(arity(), 0);
    for (int row = 0; row < size; row++) {
      if (test.test(row)) {
        kept.copy(this, row);
      }
    }
    return kept;
  }

  /** The same in place. The test may read the row that it is given, and later ones. */
  public void retain(IntPredicate test) {
    int kept = 0;
    for (int row = 0; row < size; row++) {
      if (test.test(row)) {
        for (long[] column : columns) {
          column[kept] = column[row];
        }
        weights[kept++] = weights[row];
      }
    }
    size = kept;
  }

  /** Overwrites the target with the first so many of the listed rows. */
  public void gather(int[] rows, int count, Rows target) {
    for (int position = 0; position < columns.length; position++) {
      long[] from = columns[position];
      long[] to = target.columns[position];
      for (int row = 0; row < count; row++) {
        to[row] = from[rows[row]];
      }
    }
    for (int row = 0; row < count; row++) {
      target.weights[row] = weights[rows[row]];
    }
    target.size = count;
  }

  /** The rows' numbers, by ascending keys. */
  public int[] sortedOrder() {
    if (IntStream.range(1, size).allMatch(this::followsInOrder)) {
      return IntStream.range(0, size).toArray();
    }
    Comparator<Integer> order = Comparator.comparingInt(unused -> 0);
    for (long[] column : columns) {
      order = order.thenComparingLong(row -> column[row]);
    }
    return IntStream.range(0, size).boxed().sorted(order).mapToInt(Integer::intValue).toArray();
  }

  public int countNonZero() {
    return countNonZero(size);
  }

  /** Removes the rows of weight zero if, to judge by the first, skipping them repays the move. */
  public void dropZerosIfMany() {
    int first = Math.min(size, 64);
    if (countNonZero(first) < first - first / 8) {
      dropZeros();
    }
  }

  /** Removes the rows of weight zero. */
  public void dropZeros() {
    int first = areOnes(weights, size) ? size : 0;
    while (first < size && weights[first] != 0) {
      first++;
    }
    for (long[] column : columns) {
      for (int row = first, kept = first; row < size; row++) {
        column[kept] = column[row];
        kept += oneUnlessZero(weights[row]);
      }
    }
    int kept = first;
    for (int row = first; row < size; row++) {
      double weight = weights[row];
      weights[kept] = weight;
      kept += oneUnlessZero(weight);
    }
    size = kept;
  }

  /**
   * One fingerprint per row for the columns at the given positions. A single column is returned as
   * it is; otherwise the result is written to the scratch array.
   */
  public long[] key(int[] positions, long[] scratch) {
    if (positions.length == 0) {
      Arrays.fill(scratch, 0, size, 0);
      return scratch;
    }
    long[] prefix = columns[positions[0]];
    for (int part = 1; part < positions.length; part++) {
      Fingerprints.append(prefix, columns[positions[part]], scratch, size);
      prefix = scratch;
    }
    return prefix;
  }

  /** The {@link #key} of all the columns. A single column is not copied. */
  public long[] fingerprints() {
    return arity() == 1 ? columns[0] : key(IntStream.range(0, arity()).toArray(), new long[size]);
  }

  /**
   * Overwrites the target with these rows, with the {@link #key} of some columns in each of its
   * own.
   */
  public void project(List<int[]> sources, Rows target) {
    for (int position = 0; position < sources.size(); position++) {
      long[] column = target.columns[position];
      System.arraycopy(key(sources.get(position), column), 0, column, 0, size);
    }
    System.arraycopy(weights, 0, target.weights, 0, size);
    target.size = size;
  }

  /** Hands out the rows in batches. Each is a copy, which the action may change. */
  public void forEachBatch(Consumer<Rows> action) {
    forEachBatch(0, size, action);
  }

  /** The same for a range of the rows. */
  public void forEachBatch(int from, int to, Consumer<Rows> action) {
    Rows batch = new Rows(arity(), Math.min(to - from, BATCH));
    for (int start = from; start < to; start += BATCH) {
      batch.size = Math.min(BATCH, to - start);
      for (int position = 0; position < columns.length; position++) {
        System.arraycopy(columns[position], start, batch.columns[position], 0, batch.size);
      }
      System.arraycopy(weights, start, batch.weights, 0, batch.size);
      action.accept(batch);
    }
  }

  /** Releases unused capacity. */
  public void trim() {
    if (size < weights.length) {
      resize(size);
    }
  }

  private boolean followsInOrder(int row) {
    for (long[] column : columns) {
      if (column[row] != column[row - 1]) {
        return column[row] > column[row - 1];
      }
    }
    return true;
  }

  private int countNonZero(int first) {
    int count = 0;
    for (int row = 0; row < first; row++) {
      count += oneUnlessZero(weights[row]);
    }
    return count;
  }

  /** A comparison would be compiled to a branch, which no processor predicts here. */
  private static int oneUnlessZero(double weight) {
    return (int) (-(Double.doubleToRawLongBits(weight) & Long.MAX_VALUE) >>> 63);
  }

  private void makeRoom() {
    if (size == weights.length) {
      resize(size + size / 2 + 16);
    }
  }

  private void resize(int capacity) {
    Arrays.setAll(columns, position -> Arrays.copyOf(columns[position], capacity));
    weights = Arrays.copyOf(weights, capacity);
  }
}
