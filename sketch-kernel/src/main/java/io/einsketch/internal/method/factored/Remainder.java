package io.einsketch.internal.method.factored;

import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Relation;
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
