package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.method.factored.ExactMessage;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A relation's rows as a sampling pass sees them: weighed and filtered by messages, and with only
 * the indices that other relations still share.
 */
record SamplerInput(Relation relation, IndexSet shape, List<ExactMessage> messages)
    implements Serializable {
  /** A fold that hands such rows to the sink. */
  <S> Fold<S> into(Consumer<Rows> sink, Supplier<S> result) {
    Consumer<Rows> weigher = ExactMessage.weigher(relation.indices(), messages);
    List<int[]> positions =
        shape.stream().mapToObj(index -> new int[] {relation.indices().positionOf(index)}).toList();
    Rows projected = Rows.batch(shape.size());
    return Fold.of(
        batch -> {
          weigher.accept(batch);
          batch.project(positions, projected);
          sink.accept(projected);
        },
        result);
  }
}
