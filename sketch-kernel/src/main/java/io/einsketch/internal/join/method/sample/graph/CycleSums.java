package io.einsketch.internal.join.method.sample.graph;

import java.util.Arrays;

/**
 * The Horvitz-Thompson sum of a sample's cycles, and its variance.
 *
 * <p>A cycle is kept if its other nodes have the colour of its <i>top</i>, the highest one. Each
 * has the chance 2^-b, for b random bits. Two cycles are independent unless they share
 *
 * <ul>
 *   <li>a pair of nodes, whose match has the chance 2^-b of the higher one, times that of the toss
 *       if they are linked, or
 *   <li>a node with b more random bits than both tops, which all had to be zero.
 * </ul>
 *
 * Each such pair or node adds one less its chance, times the squared sum of its cycles. That
 * overstates the variance of a cycle that shares nothing, which is counted for each of its edges.
 */
final class CycleSums {
  private static final double[] DEVIATIONS = new double[Colouring.MAX_LEVEL + 1];

  static {
    Arrays.setAll(DEVIATIONS, bits -> Math.sqrt(1 - Math.scalb(1.0, -bits)));
  }

  private final RankedGraph graph;
  private final double[] byNode;
  private final double[] byLink;
  private double ofDiagonals;
  private double total;
  private double magnitude;

  CycleSums(RankedGraph graph) {
    this.graph = graph;
    byNode = new double[graph.nodes];
    byLink = new double[graph.links()];
  }

  /** Takes cycles that are scaled already. */
  void add(double cycles) {
    total += cycles;
    magnitude += Math.abs(cycles);
  }

  void addThroughNode(double cycles, int node, int top) {
    byNode[node] += cycles * DEVIATIONS[graph.randomBits[node] - graph.randomBits[top]];
  }

  void addThroughLink(double cycles, int link) {
    byLink[link] += cycles;
  }

  /** Takes all the cycles in which some node lies opposite a top. */
  void addDiagonal(double cycles, int top) {
    ofDiagonals += square(cycles * DEVIATIONS[graph.randomBits[top]]);
  }

  double total() {
    return total;
  }

  /** Exceeds the total only if some cycles are negative. */
  double magnitude() {
    return magnitude;
  }

  double variance() {
    double variance = ofDiagonals;
    for (double cycles : byNode) {
      variance += square(cycles);
    }
    for (int link = 0; link < byLink.length; link++) {
      variance += square(byLink[link]) * (1 - graph.toss[link] / graph.scale(graph.higher[link]));
    }
    return variance;
  }

  private static double square(double value) {
    return value * value;
  }
}
