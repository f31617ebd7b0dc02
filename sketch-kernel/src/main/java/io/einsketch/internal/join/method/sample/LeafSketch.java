package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;

/** The stored count sketch of a relation with one index. */
record LeafSketch(IndexSet index, CountSketch hash, Counters counters) {
  /** Multiplies each row's weight by a guess at its key's here, if the rows have the index. */
  void weigh(IndexSet shape, Rows rows) {
    if (shape.containsAll(index)) {
      int[] cells = new int[rows.size()];
      hash.place(rows.column(shape.positionsOf(index)[0]), rows.size(), cells);
      Counters.gather(counters.vector(0), cells, rows.weights(), rows.size());
    }
  }
}
