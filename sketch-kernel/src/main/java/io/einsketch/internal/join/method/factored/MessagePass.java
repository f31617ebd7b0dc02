package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.KeyReader;
import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.PassForm;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.summary.FoldingSketch;
import io.einsketch.internal.join.summary.KeyTotals;
import io.einsketch.internal.join.summary.PackedSketch;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/**
 * Sums an ear, weighed by its inbox, by the indices that it shares. With a sketch in the inbox, or
 * with a scale, the result is a sketch however few its keys are.
 */
record MessagePass(Relation relation, IndexSet shared, Inbox inbox, KeyScale scale, Budget budget)
    implements Pass<KeyTotals> {
  /** How a relation's message is sketched. */
  static FoldingSketch.Layout layout(Relation sender, Budget budget) {
    return FoldingSketch.Layout.within(budget.bytes(), budget.seed().child(0).child(sender.id()));
  }

  @Override
  public Optional<PassForm> form(IntFunction<Object> columns) {
    return inbox
        .form(relation, columns)
        .filter(any -> scale.isNone())
        .map(
            messages ->
                PassForm.of(getClass(), relation.keyOf(shared, columns), messages, budget.bytes())
                    .drawing(layout(relation, budget)));
  }

  @Override
  public long summaryBytes() {
    return layout(relation, budget).travellingBytes();
  }

  @Override
  public Fold<KeyTotals> start() {
    return start(Lookups.DIRECT);
  }

  @Override
  public Fold<KeyTotals> start(Lookups lookups) {
    FoldingSketch.Layout layout = layout(relation, budget);
    KeyTotals totals =
        scale.isNone() && inbox.sketched().isEmpty()
            ? KeyTotals.exactIfTheyFit(layout)
            : KeyTotals.sketched(scale.suited(layout));
    Consumer<Rows> weigher = ExactMessage.weigher(relation.indices(), inbox.exact(), lookups);
    KeyReader incoming = new KeyReader(relation.indices(), inbox.sketchedIndices());
    List<int[]> sharedPositions = List.of(relation.indices().positionsOf(shared));
    Rows outgoing = Rows.batch(1);
    return Fold.of(
        batch -> {
          weigher.accept(batch);
          long[][] keys = incoming.read(batch);
          for (int child = 0; child < keys.length; child++) {
            inbox
                .sketched()
                .get(child)
                .multiply(keys[child], batch.weights(), batch.size(), lookups);
          }
          batch.project(sharedPositions, outgoing);
          scale.multiply(outgoing.column(0), outgoing.weights(), outgoing.size());
          totals.add(outgoing);
        },
        totals::pack);
  }

  /** For totals that did not stay exact. */
  SketchedMessage sketched(KeyTotals totals) {
    return new SketchedMessage(relation, shared, (PackedSketch) totals.finish(), scale);
  }
}
