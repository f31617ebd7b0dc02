package io.einsketch.internal.core.sketch;

import io.einsketch.internal.core.format.PackedVector;
import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import java.util.Collections;
import java.util.stream.IntStream;

/** The state of a linear sketch: one vector of counters per repetition. */
public final class Counters implements Summary<Counters> {
  private static final byte[] NOTHING = {};

  private transient double[][] vectors;

  /** By repetition and cell, the rows that {@link #add} has not yet carried into the vector. */
  private transient byte[][] pending;

  public Counters(int repetitions, int size) {
    vectors = new double[repetitions][size];
    pending = nothingPending(repetitions);
  }

  private static byte[][] nothingPending(int repetitions) {
    return Collections.nCopies(repetitions, NOTHING).toArray(byte[][]::new);
  }

  public int repetitions() {
    return vectors.length;
  }

  /** One repetition's counters, not copied. */
  public double[] vector(int repetition) {
    double[] vector = vectors[repetition];
    byte[] counts = pending[repetition];
    for (int cell = 0; cell < counts.length; cell += 2) {
      vector[Cell.bucket(cell)] +=
          Byte.toUnsignedInt(counts[cell]) - Byte.toUnsignedInt(counts[cell + 1]);
    }
    pending[repetition] = NOTHING;
    return vector;
  }

  /**
   * As {@link #scatter}, for a batch. Rows of weight 1 are counted in a byte for each bucket and
   * sign: a quarter of the memory stays in cache where the whole does not, and an update is one
   * increment.
   */
  public void add(int repetition, int[] cells, double[] weights, int count) {
    double[] vector = vectors[repetition];
    if (!Rows.areOnes(weights, count)) {
      scatter(vector, cells, weights, count);
      return;
    }
    if (pending[repetition].length == 0) {
      pending[repetition] = new byte[2 * vector.length];
    }
    byte[] counts = pending[repetition];
    for (int i = 0; i < count; i++) {
      int cell = cells[i];
      if (++counts[cell] == 0) {
        vector[Cell.bucket(cell)] += Cell.sign(cell) << Byte.SIZE;
      }
    }
  }

  /** Adds each weight, with its cell's sign, to its cell's counter. */
  public static void scatter(double[] vector, int[] cells, double[] weights, int count) {
    for (int i = 0; i < count; i++) {
      vector[Cell.bucket(cells[i])] += Cell.signed(cells[i], weights[i]);
    }
  }

  /** Multiplies each weight by its cell's sign and counter. */
  public static void gather(double[] vector, int[] cells, double[] weights, int count) {
    for (int i = 0; i < count; i++) {
      weights[i] *= Cell.signed(cells[i], vector[Cell.bucket(cells[i])]);
    }
  }

  public boolean isZero() {
    return IntStream.range(0, vectors.length)
        .mapToObj(this::vector)
        .flatMapToDouble(Arrays::stream)
        .allMatch(counter -> counter == 0);
  }

  /** True of a count's counters, and hardly ever of those of fractional weights. */
  public boolean areWhole() {
    return IntStream.range(0, vectors.length)
        .mapToObj(this::vector)
        .flatMapToDouble(Arrays::stream)
        .allMatch(counter -> counter == Math.rint(counter));
  }

  /** An unbiased estimate of the squared norm of what was sketched. */
  public double squaredNorm() {
    return IntStream.range(0, vectors.length)
            .mapToObj(this::vector)
            .mapToDouble(Vectors::squaredNorm)
            .sum()
        / vectors.length;
  }

  @Override
  public Counters merge(Counters other) {
    for (int repetition = 0; repetition < vectors.length; repetition++) {
      Vectors.addTo(vectors[repetition], other.vector(repetition));
    }
    return this;
  }

  @Override
  public long bytes() {
    return Arrays.stream(vectors).mapToLong(vector -> (long) vector.length * Double.BYTES).sum();
  }

  /** Packs the counters, so that a task with few keys or small counts ships little. */
  private void writeObject(ObjectOutputStream out) throws IOException {
    out.defaultWriteObject();
    out.writeInt(vectors.length);
    for (int repetition = 0; repetition < vectors.length; repetition++) {
      out.writeInt(vectors[repetition].length);
      PackedVector.of(vector(repetition)).writeTo(out);
    }
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    vectors = new double[in.readInt()][];
    pending = nothingPending(vectors.length);
    for (int repetition = 0; repetition < vectors.length; repetition++) {
      vectors[repetition] = new double[in.readInt()];
      PackedVector.readFrom(in).addTo(vectors[repetition], 1);
    }
  }
}
