package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.KeyReader;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.method.Budget;
import java.util.List;
import java.util.function.Consumer;

/** Sums the root's rows, weighed by its inbox. */
record RootPass(Relation relation, Inbox inbox, Budget budget) implements Pass<RootPass.Sums> {
  /**
   * @param totals by repetition
   * @param rows how many rows the exact messages let through
   * @param partners for each sketched message, a small sketch of the vector that it was multiplied
   *     by: the root's weights by that message's key, with the other messages applied
   */
  record Sums(double[] totals, long rows, Counters partners) implements Summary<Sums> {
    @Override
    public Sums merge(Sums other) {
      Vectors.addTo(totals, other.totals);
      return new Sums(totals, rows + other.rows, partners.merge(other.partners));
    }

    @Override
    public long bytes() {
      return (long) totals.length * Double.BYTES + partners.bytes();
    }
  }

  @Override
  public long summaryBytes() {
    return ((long) budget.repetitions() + budget.normSize()) * Double.BYTES;
  }

  @Override
  public Fold<Sums> start() {
    return new Summer();
  }

  private final class Summer implements Fold<Sums> {
    private final List<SketchedMessage> sketched = inbox.sketched();
    private final Consumer<Rows> weigher = ExactMessage.weigher(relation.indices(), inbox.exact());
    private final KeyReader incoming = new KeyReader(relation.indices(), inbox.sketchedIndices());
    private final double[] totals =
        new double[sketched.stream().mapToInt(SketchedMessage::repetitions).max().orElse(1)];
    private final int partnerSize =
        Integer.highestOneBit(Math.max(1, budget.normSize() / Math.max(1, sketched.size())));
    private final Counters partners = new Counters(sketched.size(), partnerSize);
    private final double[][] factors = new double[sketched.size()][Rows.BATCH];
    private final int[][] cells = new int[sketched.size()][Rows.BATCH];
    private final double[] weights = new double[Rows.BATCH];
    private long rows;

    @Override
    public void add(Rows batch) {
      weigher.accept(batch);
      int count = batch.size();
      rows += count;
      long[][] keys = incoming.read(batch);
      for (int repetition = 0; repetition < totals.length; repetition++) {
        for (int child = 0; child < keys.length; child++) {
          // A wide sketch has one repetition, whose factors serve for all.
          if (repetition < sketched.get(child).repetitions()) {
            sketched.get(child).read(repetition, keys[child], count, factors[child], cells[child]);
          }
        }
        weighByAllBut(-1, batch);
        totals[repetition] += Vectors.sum(weights, count);
      }
      // One repetition is enough to show a norm, and the last one's cells are at hand.
      for (int child = 0; child < keys.length; child++) {
        weighByAllBut(child, batch);
        int[] folded = cells[child];
        for (int row = 0; row < count; row++) {
          folded[row] &= 2 * partnerSize - 1;
        }
        Counters.scatter(partners.vector(child), folded, weights, count);
      }
    }

    private void weighByAllBut(int skipped, Rows batch) {
      System.arraycopy(batch.weights(), 0, weights, 0, batch.size());
      for (int child = 0; child < factors.length; child++) {
        if (child != skipped) {
          Vectors.multiplyBy(weights, factors[child], batch.size());
        }
      }
    }

    @Override
    public Sums finish() {
      return new Sums(totals, rows, partners);
    }
  }
}
