package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.KeyReader;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.summary.TableOrSketch;
import java.util.List;
import java.util.function.Consumer;

/**
 * Sums an ear, weighed by its inbox, by the indices that it shares. With a sketch in the inbox the
 * weights differ between repetitions, so the result is a sketch however few its keys are.
 */
record MessagePass(Relation relation, IndexSet shared, Inbox inbox, Budget budget)
    implements Pass<TableOrSketch<MessageSketch>> {
  @Override
  public boolean isShareable() {
    return true;
  }

  @Override
  public long summaryBytes() {
    return budget.bytes();
  }

  @Override
  public Fold<TableOrSketch<MessageSketch>> start() {
    return new Sender();
  }

  private final class Sender implements Fold<TableOrSketch<MessageSketch>> {
    private final TableOrSketch<MessageSketch> message =
        new TableOrSketch<>(1, budget.bytes(), new MessageSketch.Blank(relation.id(), budget));
    private final Consumer<Rows> weigher = ExactMessage.weigher(relation.indices(), inbox.exact());
    private final KeyReader incoming = new KeyReader(relation.indices(), inbox.sketchedIndices());
    private final List<int[]> sharedPositions = List.of(relation.indices().positionsOf(shared));
    private final Rows outgoing = Rows.batch(1);
    private final double[] factors = new double[Rows.BATCH];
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
          inbox.sketched().get(child).read(repetition, keys[child], count, factors, cells);
          Vectors.multiplyBy(weights, factors, count);
        }
        message.sketch().add(repetition, outgoing.column(0), weights, count, cells);
      }
    }

    @Override
    public TableOrSketch<MessageSketch> finish() {
      return message;
    }
  }
}
