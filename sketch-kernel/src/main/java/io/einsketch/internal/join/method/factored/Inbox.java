package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.PassForm;
import io.einsketch.internal.core.pass.Same;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.summary.KeyWeights;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The messages that one relation folds into its weights. */
record Inbox(List<ExactMessage> exact, List<SketchedMessage> sketched) implements Serializable {
  static final Inbox EMPTY = new Inbox(List.of(), List.of());

  Inbox plus(List<ExactMessage> moreExact, List<SketchedMessage> moreSketched) {
    return new Inbox(
        Stream.concat(exact.stream(), moreExact.stream()).toList(),
        Stream.concat(sketched.stream(), moreSketched.stream()).toList());
  }

  /** Its part of a {@link PassForm}. Empty if a sketch is scaled, as that is done for one join. */
  Optional<Object> form(Relation reader, IntFunction<Object> columns) {
    if (!sketched.stream().allMatch(message -> message.scale().isNone())) {
      return Optional.empty();
    }
    BiFunction<IndexSet, KeyWeights, Object> lookup =
        (indices, weights) -> List.of(reader.keyOf(indices, columns), new Same(weights));
    // The order of exact messages does not matter, but one may be read twice.
    return Optional.of(
        List.of(
            exact.stream()
                .map(message -> lookup.apply(message.indices(), message.weights()))
                .collect(Collectors.toMap(each -> each, each -> 1, Integer::sum)),
            sketched.stream()
                .map(message -> lookup.apply(message.indices(), message.sketch()))
                .toList()));
  }

  List<IndexSet> sketchedIndices() {
    return sketched.stream().map(SketchedMessage::indices).toList();
  }
}
