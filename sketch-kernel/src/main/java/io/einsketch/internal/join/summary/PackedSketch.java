package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Vectors;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;

/** A finished {@link FoldingSketch}. A key's weight here is an unbiased guess at its true one. */
public final class PackedSketch implements KeyWeights {
  /** Fewer buckets than these say little about the others. */
  private static final int FIRST_BUCKETS = 1 << 17;

  private interface Buckets extends Serializable {
    /** Multiplies each weight by the sign and the bucket of its {@link Cell}. */
    void multiply(int[] cells, double[] weights, int count);

    /** Hands out rows of a bucket and its value, and may leave out those of value zero. */
    void forEachBatch(Consumer<Rows> action);

    long bytes();
  }

  private final CountSketch hash;
  private final Buckets buckets;
  private final double squaredNorm;

  private PackedSketch(CountSketch hash, Buckets buckets, double squaredNorm) {
    this.hash = hash;
    this.buckets = buckets;
    this.squaredNorm = squaredNorm;
  }

  /** From wider counters, folded so many times, if they fit in so many bytes. */
  static Optional<PackedSketch> ofWhole(
      CountSketch hash, int width, SignedCounters wider, int folds, long maxBytes) {
    SignedCounters counters = new SignedCounters(hash.size(), width);
    long empty = counters.bytes();
    double[] squaredNorm = {0};
    boolean fits =
        wider.whileEachBatch(
            folds,
            batch -> {
              squaredNorm[0] += Vectors.squaredNorm(batch.weights(), batch.size());
              counters.add(batch);
              return counters.bytes() - empty <= allowedShare(batch, hash) * (maxBytes - empty);
            });
    return fits
        ? Optional.of(new PackedSketch(hash, new Whole(counters), squaredNorm[0]))
        : Optional.empty();
  }

  /**
   * Of the room for overflows, by the end of a batch. Keys fall evenly on the buckets, so a first
   * part with twice its share shows that the whole has too many, and spares the rest of the work.
   */
  private static double allowedShare(Rows batch, CountSketch hash) {
    return batch.size() == 0
        ? 1
        : Math.min(1, 2.0 * (batch.column(0)[batch.size() - 1] + FIRST_BUCKETS) / hash.size());
  }

  static PackedSketch ofDoubles(CountSketch hash, double[] counters) {
    return new PackedSketch(hash, Floats.of(counters), Vectors.squaredNorm(counters));
  }

  public CountSketch hash() {
    return hash;
  }

  /** An unbiased estimate of the squared norm of what was sketched. */
  public double squaredNorm() {
    return squaredNorm;
  }

  /** The same for the keys of each bucket, if the hash function had only so many. */
  public double[] squaredNorms(int size) {
    double[] squares = new double[size];
    buckets.forEachBatch(
        batch -> {
          for (int row = 0; row < batch.size(); row++) {
            double value = batch.weights()[row];
            squares[(int) (batch.column(0)[row] * size / hash.size())] += value * value;
          }
        });
    return squares;
  }

  @Override
  public void multiply(long[] keys, double[] weights, int count) {
    int[] cells = new int[count];
    hash.place(keys, count, cells);
    buckets.multiply(cells, weights, count);
  }

  @Override
  public long bytes() {
    return buckets.bytes();
  }

  private record Whole(SignedCounters counters) implements Buckets {
    @Override
    public void multiply(int[] cells, double[] weights, int count) {
      counters.multiply(cells, weights, count);
    }

    @Override
    public void forEachBatch(Consumer<Rows> action) {
      counters.whileEachBatch(
          0,
          batch -> {
            action.accept(batch);
            return true;
          });
    }

    @Override
    public long bytes() {
      return counters.bytes();
    }
  }

  /** In units near the largest value, so that none overflows. The noise dwarfs their rounding. */
  private record Floats(float[] values, double unit) implements Buckets {
    static Floats of(double[] counters) {
      double largest = Arrays.stream(counters).map(Math::abs).max().orElseThrow();
      double unit = Math.scalb(1.0, Math.getExponent(largest));
      float[] values = new float[counters.length];
      for (int bucket = 0; bucket < values.length; bucket++) {
        values[bucket] = (float) (counters[bucket] / unit);
      }
      return new Floats(values, unit);
    }

    @Override
    public void multiply(int[] cells, double[] weights, int count) {
      for (int row = 0; row < count; row++) {
        weights[row] *= Cell.signed(cells[row], values[Cell.bucket(cells[row])] * unit);
      }
    }

    @Override
    public void forEachBatch(Consumer<Rows> action) {
      Rows batch = Rows.batch(1);
      for (int first = 0; first < values.length; first += Rows.BATCH) {
        batch.setSize(Math.min(Rows.BATCH, values.length - first));
        for (int row = 0; row < batch.size(); row++) {
          batch.column(0)[row] = (long) first + row;
          batch.weights()[row] = values[first + row] * unit;
        }
        action.accept(batch);
      }
    }

    @Override
    public long bytes() {
      return (long) values.length * Float.BYTES;
    }
  }
}
