package io.einsketch.internal.join.method.sample.graph;

import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.KeyIndex;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Sampled edges as adjacency lists. Nodes are numbered by grade and then by degree, so hubs come
 * last, and a node has few neighbours above it. A <i>link</i> is a pair of adjacent nodes, and
 * links are numbered by their lower node and then by their higher.
 */
final class RankedGraph {
  /** A node's grade, degree and place are sorted as one number. */
  private static final int PLACE_BITS = 29;

  private static final int DEGREE_BITS = 28;

  final int nodes;

  /** By node. */
  final int[] grades;

  /** By node: how many bits of its colour were random. They never rise with its number. */
  final int[] randomBits;

  /** By node: its first link to a higher one. The next node's first link ends them. */
  final int[] firstLink;

  /** By link: its higher node. */
  final int[] higher;

  /** By link: the weight of the edge from its lower node up, over the chance of its toss. */
  final double[] up;

  /** The same for the edge back, which in an undirected graph is that very edge. */
  final double[] down;

  /** By link: the chance of its toss, or the lesser of two. */
  final double[] toss;

  /** Whether two of the rows were the same edge. */
  final boolean repeats;

  RankedGraph(Rows edges, boolean directed, Colouring colouring, int level) {
    int count = edges.size();
    KeyIndex keys = new KeyIndex(0);
    int[] from = new int[count];
    int[] to = new int[count];
    for (int start = 0; start < count; start += Rows.BATCH) {
      number(keys, edges.column(0), from, start);
      number(keys, edges.column(1), to, start);
    }
    nodes = keys.size();
    grades = new int[nodes];
    int[] ranks = ranks(keys, from, to, colouring);
    randomBits = Arrays.stream(grades).map(grade -> Math.max(0, level - grade)).toArray();
    int[] low = new int[count];
    int[] high = new int[count];
    Arrays.setAll(low, row -> Math.min(ranks[from[row]], ranks[to[row]]));
    Arrays.setAll(high, row -> Math.max(ranks[from[row]], ranks[to[row]]));

    firstLink = new int[nodes + 1];
    higher = new int[count];
    up = new double[count];
    down = directed ? new double[count] : up;
    toss = new double[count];
    Arrays.fill(toss, 1);
    double[] chances = new double[count];
    Arrays.setAll(chances, row -> colouring.chanceOfToss(edges, row, level));
    boolean repeated = false;
    int link = -1;
    int previous = -1;
    for (int row : sorted(sorted(IntStream.range(0, count).toArray(), high), low)) {
      if (low[row] != previous || high[row] != higher[link]) {
        previous = low[row];
        higher[++link] = high[row];
        firstLink[previous + 1]++;
      }
      double[] weights = ranks[from[row]] == previous ? up : down;
      repeated |= weights[link] != 0;
      weights[link] = edges.weights()[row] / chances[row];
      toss[link] = Math.min(toss[link], chances[row]);
    }
    Arrays.parallelPrefix(firstLink, Integer::sum);
    repeats = repeated;
  }

  /** One over the chance that a node has the colour of a higher one. */
  double scale(int node) {
    return (double) (1L << randomBits[node]);
  }

  int links() {
    return firstLink[nodes];
  }

  /** By node: its number of links. */
  int[] degrees() {
    int[] degrees = new int[nodes];
    Arrays.setAll(degrees, node -> firstLink[node + 1] - firstLink[node]);
    for (int link = 0; link < links(); link++) {
      degrees[higher[link]]++;
    }
    return degrees;
  }

  private static void number(KeyIndex keys, long[] column, int[] numbers, int start) {
    int[] batch = new int[Math.min(Rows.BATCH, numbers.length - start)];
    keys.intern(column, start, batch.length, batch);
    System.arraycopy(batch, 0, numbers, start, batch.length);
  }

  /** Ties go by key, so that the order of the rows does not matter. Also fills the grades. */
  private int[] ranks(KeyIndex keys, int[] from, int[] to, Colouring colouring) {
    int[] degrees = new int[nodes];
    for (int row = 0; row < from.length; row++) {
      degrees[from[row]]++;
      degrees[to[row]]++;
    }
    long[] order = new long[nodes];
    Arrays.setAll(order, keys::key);
    Arrays.parallelSort(order);
    int[] byKey = new int[nodes];
    keys.find(order, nodes, byKey);
    Arrays.setAll(
        order,
        place ->
            ((long) colouring.grade(order[place]) << (DEGREE_BITS + PLACE_BITS))
                | ((long) Math.min((1 << DEGREE_BITS) - 1, degrees[byKey[place]]) << PLACE_BITS)
                | place);
    Arrays.parallelSort(order);
    int[] ranks = new int[nodes];
    for (int rank = 0; rank < nodes; rank++) {
      ranks[byKey[(int) order[rank] & ((1 << PLACE_BITS) - 1)]] = rank;
      grades[rank] = (int) (order[rank] >> (DEGREE_BITS + PLACE_BITS));
    }
    return ranks;
  }

  /** A stable counting sort of rows by a node of each. */
  private int[] sorted(int[] rows, int[] nodeOf) {
    int[] next = new int[nodes + 1];
    for (int node : nodeOf) {
      next[node + 1]++;
    }
    Arrays.parallelPrefix(next, Integer::sum);
    int[] sorted = new int[rows.length];
    for (int row : rows) {
      sorted[next[nodeOf[row]]++] = row;
    }
    return sorted;
  }
}
