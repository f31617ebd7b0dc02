package io.einsketch.internal.core.relation;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;

/**
 * Rewrites an operand's rows as its relation's.
 *
 * @param sources for each index of the relation, the operand's columns that are fused into it
 * @param diagonals pairs of columns with one label; rows that differ in them are dropped
 */
public record KeyLayout(List<int[]> sources, List<int[]> diagonals) implements Serializable {
  /** The pairs of {@link #diagonals}, with a value in place of each column. */
  public List<List<Object>> diagonalsIn(IntFunction<Object> columns) {
    return diagonals.stream().map(pair -> Arrays.stream(pair).mapToObj(columns).toList()).toList();
  }

  /** Overwrites the target with the batch's rows that can contribute. */
  public void apply(Rows batch, Rows target) {
    batch.project(sources, target);
    dropUnmatched(batch, target);
  }

  /** The second half of {@link #apply}: drops the rows that are off a diagonal or weigh nothing. */
  public void dropUnmatched(Rows batch, Rows target) {
    double[] weights = target.weights();
    for (int[] pair : diagonals) {
      long[] left = batch.column(pair[0]);
      long[] right = batch.column(pair[1]);
      for (int row = 0; row < batch.size(); row++) {
        weights[row] = left[row] == right[row] ? weights[row] : 0;
      }
    }

    target.dropZeros();
  }
}
