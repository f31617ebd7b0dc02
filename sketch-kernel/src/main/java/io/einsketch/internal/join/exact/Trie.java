package io.einsketch.internal.join.exact;

import java.util.Arrays;
import java.util.stream.IntStream;

/** A relation's distinct rows as a prefix tree with one level per index. */
public final class Trie {
  static final int NONE = -1;

  /** By level and node; siblings are adjacent and ascending. */
  final int[][] values;

  /** By level and node of the level above; node n's children end where those of n + 1 start. */
  final int[][] firstChild;

  /** By level: its largest value. */
  final int[] largest;

  /** By node of the last level. */
  final double[] weights;

  /** The first level's node for each value, which spares the widest searches. */
  private final int[] firstLevel;

  private final boolean empty;

  /** Leaves out the rows of weight zero. */
  Trie(SortedRows rows, double[] rowWeights) {
    int levels = rows.values().length;
    int count = rows.origins().length;
    values = new int[levels][count];
    firstChild = new int[levels][count + 2];
    weights = new double[count + 1];
    firstLevel = new int[rows.firstDomain()];
    Arrays.fill(firstLevel, NONE);
    int[] sizes = new int[levels];
    for (int position = 0; position < count; position++) {
      double weight = rowWeights[rows.origins()[position]];
      if (weight == 0) {
        continue;
      }
      int node = 0;
      boolean branched = false;
      for (int level = 0; level < levels; level++) {
        int value = rows.values()[level][position];
        branched |= sizes[level] == 0 || values[level][sizes[level] - 1] != value;
        if (branched) {
          values[level][sizes[level]++] = value;
          firstChild[level][node + 1] = sizes[level];
        }
        node = sizes[level] - 1;
      }
      weights[node] += weight;
    }
    largest =
        IntStream.range(0, levels)
            .map(level -> Arrays.stream(values[level], 0, sizes[level]).max().orElse(0))
            .toArray();
    empty = levels == 0 ? weights[0] == 0 : sizes[0] == 0;
    for (int node = 0; levels > 0 && node < sizes[0]; node++) {
      firstLevel[values[0][node]] = node;
    }
  }

  public boolean isEmpty() {
    return empty;
  }

  int firstLevelNode(int value) {
    return firstLevel[value];
  }

  /** The first node in [from, to) whose value is at least the given one, by galloping. */
  int seek(int level, int from, int to, int value) {
    int[] sorted = values[level];
    int low = from;
    int step = 1;
    while (low + step <= to && sorted[low + step - 1] < value) {
      low += step;
      step *= 2;
    }
    int high = Math.min(to, low + step - 1);
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (sorted[middle] < value) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
