package io.einsketch.internal.core.sketch;

import io.einsketch.internal.core.hash.Cell;
import java.io.Serializable;

/**
 * Finished counters in the narrowest type that holds them all exactly. Lookups are random, so their
 * cost is set by how much of the vector fits in cache, and counts of rows are mostly small.
 */
public sealed interface CompactVector extends Serializable {
  static CompactVector of(double[] counters) {
    boolean shorts = true;
    boolean floats = true;
    for (double counter : counters) {
      shorts &= (short) counter == counter;
      floats &= (float) counter == counter;
    }
    return shorts ? Shorts.of(counters) : floats ? Floats.of(counters) : new Doubles(counters);
  }

  /** Writes each cell's counter, times the cell's sign. */
  default void read(int[] cells, int count, double[] values) {
    // The signs get their own loop: the fewer instructions between cache misses, the more overlap.
    readUnsigned(cells, count, values);
    for (int i = 0; i < count; i++) {
      values[i] = Cell.signed(cells[i], values[i]);
    }
  }

  void readUnsigned(int[] cells, int count, double[] values);

  record Shorts(short[] counters) implements CompactVector {
    static Shorts of(double[] wide) {
      short[] counters = new short[wide.length];
      for (int i = 0; i < counters.length; i++) {
        counters[i] = (short) wide[i];
      }
      return new Shorts(counters);
    }

    @Override
    public void readUnsigned(int[] cells, int count, double[] values) {
      for (int i = 0; i < count; i++) {
        values[i] = counters[Cell.bucket(cells[i])];
      }
    }
  }

  record Floats(float[] counters) implements CompactVector {
    static Floats of(double[] wide) {
      float[] counters = new float[wide.length];
      for (int i = 0; i < counters.length; i++) {
        counters[i] = (float) wide[i];
      }
      return new Floats(counters);
    }

    @Override
    public void readUnsigned(int[] cells, int count, double[] values) {
      for (int i = 0; i < count; i++) {
        values[i] = counters[Cell.bucket(cells[i])];
      }
    }
  }

  record Doubles(double[] counters) implements CompactVector {
    @Override
    public void readUnsigned(int[] cells, int count, double[] values) {
      for (int i = 0; i < count; i++) {
        values[i] = counters[Cell.bucket(cells[i])];
      }
    }
  }
}
