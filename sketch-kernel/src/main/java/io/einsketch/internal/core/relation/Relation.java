package io.einsketch.internal.core.relation;

import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.function.IntFunction;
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
    return ofColumns(0, "the tensor", IntStream.range(0, order).toArray());
  }

  /** With an index for each of the given columns, numbered as that column is. */
  public static Relation ofColumns(int id, String name, int... columns) {
    return new Relation(
        id,
        name,
        IndexSet.unionOf(IntStream.of(columns).mapToObj(IndexSet::of)),
        new KeyLayout(
            IntStream.of(columns).mapToObj(column -> new int[] {column}).toList(), List.of()));
  }

  /** The columns whose fingerprint is that of some indices, with a value in place of each. */
  public List<List<Object>> keyOf(IndexSet some, IntFunction<Object> columns) {
    return IntStream.of(indices.positionsOf(some))
        .mapToObj(
            position -> IntStream.of(layout.sources().get(position)).mapToObj(columns).toList())
        .toList();
  }

  public static IndexSet indicesOf(Collection<Relation> relations) {
    return IndexSet.unionOf(relations.stream().map(Relation::indices));
  }
}
