package io.einsketch.internal.core.sketch;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.hash.CellHash;
import io.einsketch.internal.core.hash.MixingHash;
import io.einsketch.internal.core.hash.PolynomialHash;
import io.einsketch.internal.core.hash.Seed;
import java.io.Serializable;
import java.util.stream.LongStream;

/**
 * A count sketch matrix C (Definition 11 of Heddes et al., "Approximating Tensor Network
 * Contraction with Sketches"), held as the hash that gives each column's one nonzero entry. Buckets
 * count from zero here.
 */
public record CountSketch(CellHash hash, int size, boolean reversed) implements Serializable {
  /** With the 4-wise independent hash that the paper's guarantees need. */
  public static CountSketch draw(Seed seed, int size) {
    return new CountSketch(new PolynomialHash(seed), size, false);
  }

  public static CountSketch drawFast(Seed seed, int size) {
    return new CountSketch(new MixingHash(seed), size, false);
  }

  /** The circularly reversed sketch, whose spectrum is the conjugate of this one's (Lemma 5). */
  public CountSketch complement() {
    return new CountSketch(hash, size, !reversed);
  }

  public void place(long[] keys, int count, int[] cells) {
    hash.place(keys, count, size, cells);
    if (reversed) {
      for (int i = 0; i < count; i++) {
        cells[i] = Cell.reversed(cells[i], size);
      }
    }
  }

  /** The cells of the keys 0, 1, 2... */
  public int[] placeAll(int count) {
    int[] cells = new int[count];
    place(LongStream.range(0, count).toArray(), count, cells);
    return cells;
  }

  /** The product C x, where x is indexed by those keys. */
  public double[] times(double[] vector) {
    int[] cells = placeAll(vector.length);
    double[] sketch = new double[size];
    Counters.scatter(sketch, cells, vector, vector.length);
    return sketch;
  }

  /**
   * The variance of the inner product of two sketches, or slightly more (Lemma 2, before its last
   * step).
   */
  public static double productVariance(
      double leftSquaredNorm, double rightSquaredNorm, double product, int size) {
    return (leftSquaredNorm * rightSquaredNorm + product * product) / size;
  }
}
