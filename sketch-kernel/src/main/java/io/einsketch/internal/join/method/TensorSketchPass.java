package io.einsketch.internal.join.method;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.core.sketch.TensorSketch;
import java.util.ArrayList;
import java.util.List;

/**
 * Sketches a relation on its own.
 *
 * @param modes the indices that make up the key of each mode
 * @param sketches one per repetition
 */
public record TensorSketchPass(
    Relation relation, List<IndexSet> modes, List<TensorSketch> sketches, Budget budget)
    implements Pass<Counters> {
  @Override
  public long summaryBytes() {
    return budget.bytes();
  }

  @Override
  public Fold<Counters> start() {
    return new Sketcher();
  }

  /**
   * Holds rows back, up to half the sketch's bytes, and adds them one repetition at a time. One
   * repetition's counters stay in cache where all of them together would not.
   */
  private final class Sketcher implements Fold<Counters> {
    private final Counters counters = budget.newCounters();
    private final List<int[]> positions =
        modes.stream().map(relation.indices()::positionsOf).toList();
    private final long maxWaiting =
        Math.max(1, budget.bytes() / 2 / Rows.rowBytes(modes.size()) / Rows.BATCH);
    private final List<Rows> batches = new ArrayList<>();
    private final int[] cells = new int[Rows.BATCH];
    private final int[] scratch = new int[Rows.BATCH];
    private int waiting;

    @Override
    public void add(Rows batch) {
      if (waiting == batches.size()) {
        batches.add(Rows.batch(modes.size()));
      }
      batch.project(positions, batches.get(waiting++));
      // Unit rows go to smaller counters, which as many waiting rows would evict.
      boolean units = Rows.areOnes(batch.weights(), batch.size());
      if (waiting >= (units ? maxWaiting / Double.BYTES : maxWaiting)) {
        flush();
      }
    }

    private void flush() {
      for (int repetition = 0; repetition < sketches.size(); repetition++) {
        for (Rows batch : batches.subList(0, waiting)) {
          sketches.get(repetition).place(batch.columns(), batch.size(), cells, scratch);
          counters.add(repetition, cells, batch.weights(), batch.size());
        }
      }
      waiting = 0;
    }

    @Override
    public Counters finish() {
      flush();
      return counters;
    }
  }
}
