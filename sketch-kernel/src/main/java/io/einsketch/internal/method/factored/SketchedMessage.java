package io.einsketch.internal.method.factored;

import io.einsketch.internal.method.Budget;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.sketch.CountSketch;
import io.einsketch.internal.sketch.Counters;
import io.einsketch.internal.tensor.Rows;
import io.einsketch.internal.tensor.TableOrSketch;
import java.util.List;

/** A message that outgrew its table: a count sketch of the weights by key, for each repetition. */
final class SketchedMessage implements TableOrSketch.Sketch<SketchedMessage> {
  private final IndexSet indices;
  private final List<CountSketch> hashes;
  private final Counters counters;

  SketchedMessage(int sender, IndexSet indices, Budget budget) {
    this.indices = indices;
    hashes = budget.draw(seed -> CountSketch.draw(seed.child(sender), budget.size()));
    counters = budget.newCounters();
  }

  IndexSet indices() {
    return indices;
  }

  double squaredNorm() {
    return counters.squaredNorm();
  }

  /** Adds rows of one key column to every repetition. */
  @Override
  public void add(Rows batch) {
    int[] cells = new int[batch.size()];
    for (int repetition = 0; repetition < hashes.size(); repetition++) {
      add(repetition, batch.column(0), batch.weights(), batch.size(), cells);
    }
  }

  void add(int repetition, long[] keys, double[] weights, int count, int[] cells) {
    hashes.get(repetition).place(keys, count, cells);
    Counters.scatter(counters.vector(repetition), cells, weights, count);
  }

  /**
   * Multiplies each weight by an unbiased guess at its key's, and leaves the keys' cells behind.
   */
  void multiply(int repetition, long[] keys, double[] weights, int count, int[] cells) {
    hashes.get(repetition).place(keys, count, cells);
    Counters.gather(counters.vector(repetition), cells, weights, count);
  }

  @Override
  public SketchedMessage merge(SketchedMessage other) {
    counters.merge(other.counters);
    return this;
  }

  @Override
  public long bytes() {
    return counters.bytes();
  }
}
