package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CompactVector;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.summary.TableOrSketch;
import java.util.List;
import java.util.stream.IntStream;

/** A message that outgrew its table: a count sketch of the weights by key, for each repetition. */
record MessageSketch(List<CountSketch> hashes, Counters counters)
    implements TableOrSketch.Sketch<MessageSketch> {
  record Blank(int sender, Budget budget) implements TableOrSketch.Blank<MessageSketch> {
    @Override
    public MessageSketch get() {
      return new MessageSketch(
          budget.draw(seed -> CountSketch.drawFast(seed.child(sender), budget.size())),
          budget.newCounters());
    }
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
    counters.add(repetition, cells, weights, count);
  }

  SketchedMessage toMessage(IndexSet indices) {
    List<CompactVector> vectors =
        IntStream.range(0, hashes.size())
            .mapToObj(counters::vector)
            .map(CompactVector::of)
            .toList();
    return new SketchedMessage(indices, hashes, vectors, counters.squaredNorm());
  }

  @Override
  public MessageSketch merge(MessageSketch other) {
    return new MessageSketch(hashes, counters.merge(other.counters));
  }

  @Override
  public long bytes() {
    return counters.bytes();
  }
}
