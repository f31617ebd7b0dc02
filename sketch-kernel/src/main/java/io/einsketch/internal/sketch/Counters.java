package io.einsketch.internal.sketch;

import io.einsketch.internal.hash.Cell;
import io.einsketch.internal.tensor.Summary;
import java.util.Arrays;

/** The state of a linear sketch: one vector of counters per repetition. */
public final class Counters implements Summary<Counters> {
  private final double[][] vectors;

  public Counters(int repetitions, int size) {
    vectors = new double[repetitions][size];
  }

  public int repetitions() {
    return vectors.length;
  }

  /** One repetition's counters, not copied. */
  public double[] vector(int repetition) {
    return vectors[repetition];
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

  /** An unbiased estimate of the squared norm of what was sketched. */
  public double squaredNorm() {
    return Arrays.stream(vectors).mapToDouble(Vectors::squaredNorm).sum() / vectors.length;
  }

  @Override
  public Counters merge(Counters other) {
    for (int repetition = 0; repetition < vectors.length; repetition++) {
      Vectors.addTo(vectors[repetition], other.vectors[repetition]);
    }
    return this;
  }

  @Override
  public long bytes() {
    return Arrays.stream(vectors).mapToLong(vector -> (long) vector.length * Double.BYTES).sum();
  }
}
