package io.einsketch.internal.join.method.sample.graph;

import java.util.Arrays;

/**
 * Counts 4-cycles without listing them, as Chiba and Nishizeki do. Any two paths of two edges from
 * a top to one opposite node make a cycle. They stay below the top, so each edge costs only the
 * degree of its lower end.
 */
record FourCycles() implements CycleSearch {
  @Override
  public int length() {
    return 4;
  }

  @Override
  public long steps(RankedGraph graph) {
    int[] degrees = graph.degrees();
    long steps = 0;
    for (int node = 0; node < graph.nodes; node++) {
      long above = (long) graph.firstLink[node + 1] - graph.firstLink[node];
      steps += above * (degrees[node] - above) + above * (above - 1) / 2;
    }
    return steps;
  }

  @Override
  public CycleSums sum(RankedGraph graph) {
    Search search = new Search(graph);
    boolean sampled =
        Arrays.stream(graph.randomBits).anyMatch(bits -> bits > 0)
            || Arrays.stream(graph.toss).anyMatch(chance -> chance < 1);
    for (int top = 0; top < graph.nodes; top++) {
      search.count(top);
      if (sampled) {
        search.apportion(top);
      }
    }
    return search.sums;
  }

  @Override
  public double mostOnOnePair(double degree) {
    return degree * (degree - 1) / 2;
  }

  private static final class Search {
    private final RankedGraph graph;
    private final CycleSums sums;

    /** By node: where its neighbours begin, in ascending order, in the next two arrays. */
    private final int[] first;

    private final int[] neighbours;
    private final int[] links;

    /** By opposite node: the scaled weight of the paths from the top. */
    private final double[] paths;

    /** By opposite node: the scaled weight of the cycles. */
    private final double[] cycles;

    /** By opposite node: the top for which the two arrays above hold. */
    private final int[] reachedFrom;

    private final int[] reached;
    private int reachedCount;

    Search(RankedGraph graph) {
      this.graph = graph;
      sums = new CycleSums(graph);
      first = new int[graph.nodes + 1];
      System.arraycopy(graph.degrees(), 0, first, 1, graph.nodes);
      Arrays.parallelPrefix(first, Integer::sum);
      neighbours = new int[2 * graph.links()];
      links = new int[neighbours.length];
      int[] next = first.clone();
      for (int low = 0; low < graph.nodes; low++) {
        for (int link = graph.firstLink[low]; link < graph.firstLink[low + 1]; link++) {
          int high = graph.higher[link];
          neighbours[next[low]] = high;
          links[next[low]++] = link;
          neighbours[next[high]] = low;
          links[next[high]++] = link;
        }
      }
      paths = new double[graph.nodes];
      cycles = new double[graph.nodes];
      reachedFrom = new int[graph.nodes];
      Arrays.fill(reachedFrom, -1);
      reached = new int[graph.nodes];
    }

    void count(int top) {
      reachedCount = 0;
      for (int out = first[top]; out < firstAbove(top); out++) {
        int middle = neighbours[out];
        double toMiddle = graph.up[links[out]] * graph.scale(middle);
        for (int on = first[middle]; neighbours[on] < top; on++) {
          int opposite = neighbours[on];
          double path = toMiddle * graph.up[links[on]];
          if (reachedFrom[opposite] != top) {
            reachedFrom[opposite] = top;
            reached[reachedCount++] = opposite;
            paths[opposite] = path;
            cycles[opposite] = 0;
          } else {
            double closed = path * paths[opposite] * graph.scale(opposite);
            sums.add(closed);
            cycles[opposite] += closed;
            paths[opposite] += path;
          }
        }
      }
    }

    /** Tells the variance which nodes and links the cycles that were just counted go through. */
    void apportion(int top) {
      for (int out = first[top]; out < firstAbove(top); out++) {
        int middle = neighbours[out];
        double toMiddle = graph.up[links[out]] * graph.scale(middle);
        double throughMiddle = 0;
        for (int on = first[middle]; neighbours[on] < top; on++) {
          int opposite = neighbours[on];
          double path = toMiddle * graph.up[links[on]];
          double through = path * (paths[opposite] - path) * graph.scale(opposite);
          sums.addThroughLink(through, links[on]);
          throughMiddle += through;
        }
        sums.addThroughLink(throughMiddle, links[out]);
        sums.addThroughNode(throughMiddle, middle, top);
      }
      for (int position = 0; position < reachedCount; position++) {
        int opposite = reached[position];
        sums.addThroughNode(cycles[opposite], opposite, top);
        sums.addDiagonal(cycles[opposite], top);
      }
    }

    private int firstAbove(int node) {
      return first[node + 1] - (graph.firstLink[node + 1] - graph.firstLink[node]);
    }
  }
}
