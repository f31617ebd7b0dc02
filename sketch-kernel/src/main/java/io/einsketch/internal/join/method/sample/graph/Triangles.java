package io.einsketch.internal.join.method.sample.graph;

import java.util.Arrays;

/** Finds each triangle from its lowest node, which keeps the search away from hubs. */
record Triangles(boolean directed) implements CycleSearch {
  @Override
  public int length() {
    return 3;
  }

  @Override
  public long steps(RankedGraph graph) {
    return Arrays.stream(graph.higher, 0, graph.links())
        .mapToLong(middle -> graph.firstLink[middle + 1] - graph.firstLink[middle])
        .sum();
  }

  @Override
  public CycleSums sum(RankedGraph graph) {
    CycleSums sums = new CycleSums(graph);
    int[] firstLink = graph.firstLink;
    int[] higher = graph.higher;
    // By node: the latest link up to it. One from an earlier lowest node has a lower number.
    int[] closing = new int[graph.nodes];
    Arrays.fill(closing, -1);
    for (int lowest = 0; lowest < graph.nodes; lowest++) {
      int start = firstLink[lowest];
      int end = firstLink[lowest + 1];
      for (int link = start; link < end; link++) {
        closing[higher[link]] = link;
      }
      for (int first = start; first < end - 1; first++) {
        int middle = higher[first];
        for (int second = firstLink[middle]; second < firstLink[middle + 1]; second++) {
          int third = closing[higher[second]];
          if (third >= start) {
            add(graph, sums, lowest, first, second, third);
          }
        }
      }
    }
    return sums;
  }

  @Override
  public double mostOnOnePair(double degree) {
    return directed ? 2 * degree : degree;
  }

  private void add(
      RankedGraph graph, CycleSums sums, int lowest, int first, int second, int third) {
    int middle = graph.higher[first];
    int top = graph.higher[second];
    double weight =
        graph.up[first] * graph.up[second] * graph.down[third]
            + (directed ? graph.down[first] * graph.down[second] * graph.up[third] : 0);
    double cycles = weight * graph.scale(lowest) * graph.scale(middle);
    sums.add(cycles);
    sums.addThroughNode(cycles, lowest, top);
    sums.addThroughNode(cycles, middle, top);
    sums.addThroughLink(cycles, first);
    sums.addThroughLink(cycles, second);
    sums.addThroughLink(cycles, third);
  }
}
