package io.einsketch.internal.join.explain;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.network.Network;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * A network without the numbers of its relations and indices. Networks of equal form join the same
 * tables in the same way, as many sub-joins of a self-join do, and so have the same value. Two such
 * networks may rarely differ in form, which costs only time.
 */
record NetworkForm(List<Node> nodes) {
  /** A relation, as the columns of a table that are compared with each other or with others. */
  record Node(int table, List<List<Integer>> diagonals, List<Key> keys) {
    Node renumbered(IntUnaryOperator numbers) {
      return new Node(
          table,
          diagonals,
          keys.stream().map(key -> new Key(key.columns, numbers.applyAsInt(key.index))).toList());
    }
  }

  record Key(List<Integer> columns, int index) {}

  static NetworkForm of(Network network, Runner runner) {
    List<Node> nodes =
        network.relations().stream().map(relation -> node(relation, network, runner)).toList();
    long[] colours = colours(nodes);
    Map<Integer, Integer> numbers = new HashMap<>();
    List<Node> ordered = new ArrayList<>();
    IntStream.range(0, nodes.size())
        .boxed()
        .sorted(Comparator.comparingLong(position -> colours[position]))
        .map(nodes::get)
        .forEachOrdered(
            node ->
                ordered.add(
                    node.renumbered(
                        index -> numbers.computeIfAbsent(index, unused -> numbers.size()))));
    return new NetworkForm(ordered);
  }

  private static Node node(Relation relation, Network network, Runner runner) {
    List<List<Integer>> sources = columns(relation, relation.layout().sources(), runner);
    return new Node(
        runner.tableOf(relation.id()),
        columns(relation, relation.layout().diagonals(), runner),
        network.sharedIndices(relation).stream()
            .mapToObj(index -> new Key(sources.get(relation.indices().positionOf(index)), index))
            .sorted(Comparator.comparingInt(key -> key.columns.hashCode()))
            .toList());
  }

  private static List<List<Integer>> columns(Relation relation, List<int[]> own, Runner runner) {
    return own.stream()
        .map(
            columns ->
                Arrays.stream(columns)
                    .mapToObj(column -> runner.columnOf(relation.id(), column))
                    .toList())
        .toList();
  }

  /** Weisfeiler and Leman's refinement: a hash of each node's place, whatever the numbering. */
  private static long[] colours(List<Node> nodes) {
    long[] colours =
        nodes.stream().mapToLong(node -> node.renumbered(index -> 0).hashCode()).toArray();
    for (int round = 0; round < nodes.size(); round++) {
      long[] ofIndex = new long[IndexSet.MAX_INDICES];
      for (int position = 0; position < colours.length; position++) {
        for (Key key : nodes.get(position).keys) {
          ofIndex[key.index] += Fingerprints.append(colours[position], key.columns.hashCode());
        }
      }
      for (int position = 0; position < colours.length; position++) {
        for (Key key : nodes.get(position).keys) {
          colours[position] = Fingerprints.append(colours[position], ofIndex[key.index]);
        }
      }
    }
    return colours;
  }
}
