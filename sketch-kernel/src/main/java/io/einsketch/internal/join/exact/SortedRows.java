package io.einsketch.internal.join.exact;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A relation's rows with keys replaced by small numbers, in lexicographic order.
 *
 * @param values by level of the search, then by sorted position
 * @param origins for each sorted position, the row's original number
 * @param firstDomain the number of distinct values that the first level's index takes anywhere
 */
record SortedRows(int[][] values, int[] origins, int firstDomain) {
  /** A counting sort per level, last level first. */
  static SortedRows sort(int[][] values, int[] domains, int count) {
    int[] order = IntStream.range(0, count).toArray();
    for (int level = values.length - 1; level >= 0; level--) {
      int[] next = new int[domains[level] + 1];
      for (int value : values[level]) {
        next[value + 1]++;
      }
      Arrays.parallelPrefix(next, Integer::sum);
      int[] sorted = new int[count];
      for (int row : order) {
        sorted[next[values[level][row]]++] = row;
      }
      order = sorted;
    }
    int[][] arranged = new int[values.length][count];
    for (int level = 0; level < values.length; level++) {
      for (int position = 0; position < count; position++) {
        arranged[level][position] = values[level][order[position]];
      }
    }
    return new SortedRows(arranged, order, values.length == 0 ? 0 : domains[0]);
  }
}
