package io.einsketch.internal.join.exact;

import io.einsketch.internal.core.relation.IndexSet;
import java.util.List;
import java.util.stream.Stream;

/**
 * The order in which a search binds indices. Once an index is bound, the relations that remain fall
 * into independent groups, each with its own subtree, so their sums multiply.
 *
 * @param holders the relations that have this index
 * @param ancestors the indices bound before it, outermost first
 * @param context those of them on which this subtree's sum depends
 */
record SearchTree(
    int index,
    List<Integer> holders,
    List<Integer> ancestors,
    IndexSet context,
    List<SearchTree> children) {

  /** This node and all below it, parents first. */
  Stream<SearchTree> nodes() {
    return Stream.concat(Stream.of(this), children.stream().flatMap(SearchTree::nodes));
  }

  boolean reaches(IndexSet indices) {
    return nodes().anyMatch(node -> indices.contains(node.index));
  }
}
