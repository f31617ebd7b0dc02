package io.einsketch.internal.exact;

import io.einsketch.internal.network.IndexSet;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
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

  /** One tree per connected group of the relations with the given indices. */
  static List<SearchTree> plan(List<IndexSet> shapes) {
    return split(shapes, IndexSet.unionOf(shapes.stream()), List.of());
  }

  private static List<SearchTree> split(
      List<IndexSet> shapes, IndexSet free, List<Integer> ancestors) {
    List<SearchTree> trees = new ArrayList<>();
    IndexSet remaining = free;
    while (!remaining.isEmpty()) {
      IndexSet group = IndexSet.of(remaining.stream().findFirst().orElseThrow());
      for (int step = 1; step < free.size(); step++) {
        group = neighbours(shapes, group).intersection(free);
      }
      trees.add(grow(shapes, group, ancestors));
      remaining = remaining.minus(group);
    }
    return trees;
  }

  private static SearchTree grow(List<IndexSet> shapes, IndexSet group, List<Integer> ancestors) {
    // Staying next to the latest index keeps contexts small, so that sums can be reused.
    IndexSet candidates =
        ancestors.isEmpty()
            ? group
            : neighbours(shapes, IndexSet.of(ancestors.get(ancestors.size() - 1)))
                .intersection(group);
    int index =
        candidates.stream()
            .boxed()
            .max(Comparator.comparingInt(candidate -> holders(shapes, candidate).size()))
            .orElseThrow();
    List<Integer> path = Stream.concat(ancestors.stream(), Stream.of(index)).toList();
    return new SearchTree(
        index,
        holders(shapes, index),
        ancestors,
        neighbours(shapes, group).minus(group),
        split(shapes, group.minus(IndexSet.of(index)), path));
  }

  private static IndexSet neighbours(List<IndexSet> shapes, IndexSet indices) {
    return IndexSet.unionOf(shapes.stream().filter(indices::overlaps));
  }

  private static List<Integer> holders(List<IndexSet> shapes, int index) {
    return IntStream.range(0, shapes.size())
        .filter(relation -> shapes.get(relation).contains(index))
        .boxed()
        .toList();
  }

  /** This node and all below it, parents first. */
  Stream<SearchTree> nodes() {
    return Stream.concat(Stream.of(this), children.stream().flatMap(SearchTree::nodes));
  }
}
