package io.einsketch.internal.method.sample;

import io.einsketch.internal.method.factored.ExactMessage;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.sketch.Vectors;
import io.einsketch.internal.tensor.PackedRows;
import io.einsketch.internal.tensor.Rows;
import io.einsketch.internal.tensor.WeightTable;
import java.util.Arrays;
import java.util.List;

/**
 * The rows kept of one relation, with a column per index of its shape.
 *
 * @param heavy how many of the rows, from the first, were kept for their importance, greatest first
 * @param level the others won the lottery at this level; at level 0 nothing was left out
 */
record Sample(IndexSet shape, PackedRows packed, int heavy, int level) {
  static Sample of(IndexSet shape, Rows rows, int heavy, int level) {
    return new Sample(shape, new PackedRows(rows), heavy, level);
  }

  static Sample whole(IndexSet shape, Rows rows) {
    return of(shape, rows, 0, 0);
  }

  Rows rows() {
    return packed.unpack();
  }

  /** About a quarter of this sample. */
  Sample thinned(Lottery lottery) {
    Rows rows = rows();
    long[] tickets = lottery.tickets(shape, rows);
    int fewer = heavy / 4;
    int stricter = Math.min(level + 2, Lottery.MAX_LEVEL);
    return of(
        shape,
        rows.where(row -> row < fewer || Lottery.wins(tickets[row], stricter)),
        fewer,
        stricter);
  }

  /** The weights, with zero for the light rows that lose a toss of the coins. */
  double[] halvedWeights(Lottery coins) {
    Rows rows = rows();
    double[] weights = rows.weights();
    if (level > 0) {
      long[] tickets = coins.tickets(shape, rows);
      for (int row = heavy; row < tickets.length; row++) {
        weights[row] = Lottery.wins(tickets[row], 1) ? weights[row] : 0;
      }
    }
    return weights;
  }

  /** Zeros, but for the lesser half of the heavy rows, whose weights get random signs. */
  double[] signedBorderWeights(Lottery coins) {
    Rows rows = rows();
    double[] weights = new double[rows.size()];
    long[] tickets = coins.tickets(shape, rows);
    for (int row = heavy / 2; row < heavy; row++) {
      weights[row] = Lottery.wins(tickets[row], 1) ? rows.weights()[row] : -rows.weights()[row];
    }
    return weights;
  }

  /** A message that drops the rows of another relation which join none of these. */
  ExactMessage filterOn(IndexSet indices) {
    Rows rows = rows();
    Rows keys = new Rows(1, rows.size());
    rows.project(List.of(shape.positionsOf(indices)), keys);
    WeightTable table = WeightTable.of(keys);
    Arrays.fill(table.rows().weights(), 1);
    return new ExactMessage(indices, table);
  }

  /**
   * The mean magnitude of the weight of the row that a unit of weight lies in, among light rows.
   */
  double typicalWeight() {
    Rows rows = rows();
    double[] light = Arrays.copyOfRange(rows.weights(), heavy, rows.size());
    double mass = Arrays.stream(light).map(Math::abs).sum();
    return mass == 0 ? 1 : Vectors.squaredNorm(light) / mass;
  }
}
