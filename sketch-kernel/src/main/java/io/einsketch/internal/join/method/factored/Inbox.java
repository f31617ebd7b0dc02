package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.relation.IndexSet;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;

/** The messages that one relation folds into its weights. */
record Inbox(List<ExactMessage> exact, List<SketchedMessage> sketched) implements Serializable {
  static final Inbox EMPTY = new Inbox(List.of(), List.of());

  Inbox plus(List<ExactMessage> moreExact, List<SketchedMessage> moreSketched) {
    return new Inbox(
        Stream.concat(exact.stream(), moreExact.stream()).toList(),
        Stream.concat(sketched.stream(), moreSketched.stream()).toList());
  }

  List<IndexSet> sketchedIndices() {
    return sketched.stream().map(SketchedMessage::indices).toList();
  }
}
