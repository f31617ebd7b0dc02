package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.Map;

/**
 * What is left of a network when every ear whose message is exact has been folded away.
 *
 * @param messages by relation id: the factors that stand for those ears
 */
public record Remainder(Network network, Map<Integer, List<ExactMessage>> messages) {
  public List<ExactMessage> messagesFor(Relation relation) {
    return messages.getOrDefault(relation.id(), List.of());
  }
}
