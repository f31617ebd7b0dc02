package io.einsketch.internal.core.relation;

import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A tensor of a normalised network.
 *
 * @param id its operand's position, by which a runner finds its rows
 * @param layout how its operand's columns become one column per index
 */
public record Relation(int id, String name, IndexSet indices, KeyLayout layout)
    implements Serializable {
  /** Operand 0, with an index for each of its columns. */
  public static Relation ofTensor(int order) {
    return new Relation(
        0,
        "the tensor",
        IndexSet.unionOf(IntStream.range(0, order).mapToObj(IndexSet::of)),
        new KeyLayout(
            IntStream.range(0, order).mapToObj(mode -> new int[] {mode}).toList(), List.of()));
  }

  public static IndexSet indicesOf(Collection<Relation> relations) {
    return IndexSet.unionOf(relations.stream().map(Relation::indices));
  }
}
