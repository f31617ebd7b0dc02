package io.einsketch.internal.method.factored;

import io.einsketch.internal.method.Budget;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Fold;
import io.einsketch.internal.pass.KeyReader;
import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.tensor.Rows;
import io.einsketch.internal.tensor.TableOrSketch;
import java.util.List;
import java.util.function.Consumer;

/**
 * Sums an ear, weighed by its inbox, by the indices that it shares. With a sketch in the inbox the
 * weights differ between repetitions, so the result is a sketch however few its keys are.
 */
record MessagePass(Relation relation, IndexSet shared, Inbox inbox, Budget budget)
    implements Pass<TableOrSketch<SketchedMessage>> {
  private record Blank(int sender, IndexSet shared, Budget budget)
      implements TableOrSketch.Blank<SketchedMessage> {
    @Override
    public SketchedMessage get() {
      return new SketchedMessage(sender, shared, budget);
    }
  }

  @Override
  public Fold<TableOrSketch<SketchedMessage>> start() {
    return new Sender();
  }

  private final class Sender implements Fold<TableOrSketch<SketchedMessage>> {
    private final TableOrSketch<SketchedMessage> message =
        new TableOrSketch<>(1, budget.bytes(), new Blank(relation.id(), shared, budget));
    private final Consumer<Rows> weigher = ExactMessage.weigher(relation.indices(), inbox.exact());
    private final KeyReader incoming = new KeyReader(relation.indices(), inbox.sketchedIndices());
    private final List<int[]> sharedPositions = List.of(relation.indices().positionsOf(shared));
    private final Rows outgoing = Rows.batch(1);
    private final int[] cells = new int[Rows.BATCH];

    @Override
    public void add(Rows batch) {
      weigher.accept(batch);
      batch.project(sharedPositions, outgoing);
      if (inbox.sketched().isEmpty()) {
        message.add(outgoing);
      } else if (batch.size() > 0) {
        addNoisy(batch);
      }
    }

    private void addNoisy(Rows batch) {
      int count = batch.size();
      long[][] keys = incoming.read(batch);
      double[] weights = outgoing.weights();
      for (int repetition = 0; repetition < budget.repetitions(); repetition++) {
        System.arraycopy(batch.weights(), 0, weights, 0, count);
        for (int child = 0; child < keys.length; child++) {
          inbox.sketched().get(child).multiply(repetition, keys[child], weights, count, cells);
        }
        message.sketch().add(repetition, outgoing.column(0), weights, count, cells);
      }
    }

    @Override
    public TableOrSketch<SketchedMessage> finish() {
      return message;
    }
  }
}
