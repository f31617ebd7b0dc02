package io.einsketch.internal.join.exact;

import io.einsketch.internal.core.relation.IndexSet;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Chooses the order in which to bind indices, from the relations' row and value counts. */
final class SearchPlanner {
  /** With more free indices than this, only the most promising next index is tried. */
  private static final int MAX_EXHAUSTIVE = 6;

  /**
   * @param distinct the number of values of each index, by position in the shape
   */
  record Statistics(IndexSet shape, int rows, int[] distinct) {
    /** A guess at the number of distinct rows, if only some indices count. */
    double combinations(IndexSet indices) {
      double product =
          shape.intersection(indices).stream()
              .mapToDouble(index -> distinct[shape.positionOf(index)])
              .reduce(1, (a, b) -> a * b);
      return Math.max(1, Math.min(rows, product));
    }
  }

  private record Plan(SearchTree tree, double steps) {}

  private final List<Statistics> relations;

  private SearchPlanner(List<Statistics> relations) {
    this.relations = relations;
  }

  /** One tree per connected group of relations. */
  static List<SearchTree> plan(List<Statistics> relations) {
    IndexSet all = IndexSet.unionOf(relations.stream().map(Statistics::shape));
    return new SearchPlanner(relations).split(all, List.of()).stream().map(Plan::tree).toList();
  }

  private List<Plan> split(IndexSet free, List<Integer> ancestors) {
    List<Plan> plans = new ArrayList<>();
    IndexSet remaining = free;
    while (!remaining.isEmpty()) {
      IndexSet group = IndexSet.EMPTY;
      IndexSet reached = IndexSet.of(remaining.stream().findFirst().orElseThrow());
      while (!reached.equals(group)) {
        group = reached;
        reached = neighbours(group).intersection(free);
      }
      plans.add(cheapest(group, ancestors));
      remaining = remaining.minus(group);
    }
    return plans;
  }

  private Plan cheapest(IndexSet group, List<Integer> ancestors) {
    // Staying next to the latest index keeps contexts small, so that sums can be reused.
    IndexSet candidates =
        ancestors.isEmpty()
            ? group
            : neighbours(IndexSet.of(ancestors.get(ancestors.size() - 1))).intersection(group);
    IndexSet context = neighbours(group).minus(group);
    return candidates.stream()
        .boxed()
        .sorted(Comparator.comparingDouble(index -> fanOut(index, context)))
        .limit(group.size() > MAX_EXHAUSTIVE ? 1 : group.size())
        .map(
            index -> {
              List<Plan> below =
                  split(
                      group.minus(IndexSet.of(index)),
                      Stream.concat(ancestors.stream(), Stream.of(index)).toList());
              SearchTree tree =
                  new SearchTree(
                      index,
                      holders(index).boxed().toList(),
                      ancestors,
                      context,
                      below.stream().map(Plan::tree).toList());
              return new Plan(
                  tree,
                  fanOut(index, context) * (1 + below.stream().mapToDouble(Plan::steps).sum()));
            })
        .min(Comparator.comparingDouble(Plan::steps))
        .orElseThrow();
  }

  /** The values to try for an index, each time that others are bound. */
  private double fanOut(int index, IndexSet bound) {
    return holders(index)
        .mapToObj(relations::get)
        .mapToDouble(
            holder ->
                holder.combinations(bound.union(IndexSet.of(index))) / holder.combinations(bound))
        .min()
        .orElseThrow();
  }

  private IndexSet neighbours(IndexSet indices) {
    return IndexSet.unionOf(relations.stream().map(Statistics::shape).filter(indices::overlaps));
  }

  private IntStream holders(int index) {
    return IntStream.range(0, relations.size())
        .filter(relation -> relations.get(relation).shape().contains(index));
  }
}
