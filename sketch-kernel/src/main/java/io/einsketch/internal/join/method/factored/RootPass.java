package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.KeyReader;
import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.PassForm;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.summary.FoldingSketch;
import io.einsketch.internal.join.summary.KeyTotals;
import io.einsketch.internal.join.summary.PackedSketch;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Sums a relation's rows, weighed by its inbox, and replies to its sketched messages. A reply is
 * the vector that the message was multiplied by: the relation's weights by that message's key, with
 * all the other messages applied.
 *
 * @param replies how to sketch the reply to each of the first sketched messages
 */
record RootPass(Relation relation, Inbox inbox, List<FoldingSketch.Layout> replies)
    implements Pass<RootPass.Sums> {
  /**
   * @param rows how many rows the exact messages let through
   */
  record Sums(double total, long rows, List<KeyTotals> replies) implements Summary<Sums> {
    @Override
    public Sums merge(Sums other) {
      return new Sums(
          total + other.total,
          rows + other.rows,
          IntStream.range(0, replies.size())
              .mapToObj(child -> replies.get(child).merge(other.replies.get(child)))
              .toList());
    }

    @Override
    public long bytes() {
      return Double.BYTES + replies.stream().mapToLong(KeyTotals::bytes).sum();
    }

    PackedSketch reply(int child) {
      return (PackedSketch) replies.get(child).finish();
    }
  }

  @Override
  public Optional<PassForm> form(IntFunction<Object> columns) {
    return inbox
        .form(relation, columns)
        .map(messages -> PassForm.of(getClass(), messages, replies));
  }

  @Override
  public long summaryBytes() {
    return Double.BYTES + replies.stream().mapToLong(FoldingSketch.Layout::travellingBytes).sum();
  }

  @Override
  public Fold<Sums> start() {
    return start(Lookups.DIRECT);
  }

  @Override
  public Fold<Sums> start(Lookups lookups) {
    return new Summer(lookups);
  }

  private final class Summer implements Fold<Sums> {
    private final List<SketchedMessage> sketched = inbox.sketched();
    private final Consumer<Rows> weigher;
    private final KeyReader incoming = new KeyReader(relation.indices(), inbox.sketchedIndices());
    private final List<KeyTotals> totals = replies.stream().map(KeyTotals::sketched).toList();
    private final SketchFactors factors;
    private final Rows weighed = Rows.batch(1);
    private double total;
    private long rows;

    Summer(Lookups lookups) {
      weigher =
          sketched.isEmpty()
              ? ExactMessage.multiplier(relation.indices(), inbox.exact(), lookups)
              : ExactMessage.weigher(relation.indices(), inbox.exact(), lookups);
      factors = new SketchFactors(sketched, lookups);
    }

    @Override
    public void add(Rows batch) {
      weigher.accept(batch);
      int count = batch.size();
      rows += batch.countNonZero();
      long[][] keys = incoming.read(batch);
      factors.lookUp(keys, count);
      factors.weigh(batch, weighed.weights());
      total += Vectors.sum(weighed.weights(), count);
      for (int child = 0; child < totals.size(); child++) {
        factors.weighByAllBut(child, batch, weighed.weights());
        weighed.setSize(count);
        System.arraycopy(keys[child], 0, weighed.column(0), 0, count);
        sketched.get(child).scale().divide(keys[child], weighed.weights(), count);
        totals.get(child).add(weighed);
      }
    }

    @Override
    public Sums finish() {
      return new Sums(total, rows, totals);
    }
  }
}
