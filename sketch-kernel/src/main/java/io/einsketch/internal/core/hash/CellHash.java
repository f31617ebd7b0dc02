package io.einsketch.internal.core.hash;

import java.io.Serializable;

/** A function from key fingerprints to {@linkplain Cell cells}. */
public interface CellHash extends Serializable {
  /** Writes the cells of the first {@code count} keys, in a sketch of {@code size} buckets. */
  void place(long[] keys, int count, int size, int[] cells);
}
