package io.einsketch.internal.method;

import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Fold;
import io.einsketch.internal.pass.KeyReader;
import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.sketch.Counters;
import io.einsketch.internal.sketch.TensorSketch;
import io.einsketch.internal.tensor.Rows;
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
  public Fold<Counters> start() {
    Counters counters = budget.newCounters();
    KeyReader reader = new KeyReader(relation.indices(), modes);
    int[] cells = new int[Rows.BATCH];
    int[] scratch = new int[Rows.BATCH];
    return Fold.of(
        batch -> {
          long[][] keys = reader.read(batch);
          for (int repetition = 0; repetition < sketches.size(); repetition++) {
            sketches.get(repetition).place(keys, batch.size(), cells, scratch);
            Counters.scatter(counters.vector(repetition), cells, batch.weights(), batch.size());
          }
        },
        () -> counters);
  }
}
