package io.einsketch.internal.network;

import java.io.Serializable;
import java.util.Collection;

/**
 * A tensor of a normalised network.
 *
 * @param id its operand's position, by which a runner finds its rows
 * @param layout how its operand's columns become one column per index
 */
public record Relation(int id, String name, IndexSet indices, KeyLayout layout)
    implements Serializable {
  public static IndexSet indicesOf(Collection<Relation> relations) {
    return IndexSet.unionOf(relations.stream().map(Relation::indices));
  }
}
