package io.einsketch.internal.join.network;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * An acyclic network hung from a root.
 *
 * @param upward the indices that this relation shares with its parent; none at the root
 */
public record JoinTree(Relation relation, IndexSet upward, List<JoinTree> children) {
  /**
   * The lowest of the trees whose root has one child. A recursive sketch multiplies the norms of
   * siblings, so a root with more would cost accuracy.
   */
  public static JoinTree of(Network network) {
    List<Contraction> edges = network.contractions();
    return network.relations().stream()
        .map(root -> grow(root, IndexSet.EMPTY, edges))
        .min(
            Comparator.comparingInt((JoinTree tree) -> tree.children.size())
                .thenComparingInt(JoinTree::height))
        .orElseThrow();
  }

  private static JoinTree grow(Relation relation, IndexSet upward, List<Contraction> edges) {
    List<Contraction> others = edges.stream().filter(edge -> !edge.touches(relation)).toList();
    return new JoinTree(
        relation,
        upward,
        edges.stream()
            .filter(edge -> edge.touches(relation))
            .map(edge -> grow(edge.opposite(relation), edge.indices(), others))
            .toList());
  }

  /** The number of edges down to the farthest leaf. */
  public int height() {
    return children.stream().mapToInt(child -> child.height() + 1).max().orElse(0);
  }

  /** This node and all below it, parents first. */
  public Stream<JoinTree> nodes() {
    return Stream.concat(Stream.of(this), children.stream().flatMap(JoinTree::nodes));
  }
}
