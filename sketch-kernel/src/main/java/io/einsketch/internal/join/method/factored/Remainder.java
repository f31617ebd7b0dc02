package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.Map;

/**
 * What is left of a network when every ear whose message is exact has been folded away.
 *
 * @param messages by relation id: the factors that stand for those ears
 * @param joiningRows by relation id, where a scan has shown it: how many rows those let through
 */
public record Remainder(
    Network network, Map<Integer, List<ExactMessage>> messages, Map<Integer, Long> joiningRows) {
  public Remainder(Network network, Map<Integer, List<ExactMessage>> messages) {
    this(network, messages, Map.of());
  }

  public Remainder withJoiningRows(Map<Integer, Long> rows) {
    return new Remainder(network, messages, rows);
  }

  /** Its own, and as filters those of the other relations that it has the indices for. */
  public List<ExactMessage> messagesFor(Relation relation) {
    return messages.entrySet().stream()
        .flatMap(
            entry ->
                entry.getValue().stream()
                    .filter(message -> relation.indices().containsAll(message.indices()))
                    .map(message -> entry.getKey() == relation.id() ? message : message.asFilter()))
        .toList();
  }
}
