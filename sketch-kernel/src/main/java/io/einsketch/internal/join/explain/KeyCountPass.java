package io.einsketch.internal.join.explain;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import io.einsketch.internal.join.summary.TableOrSketch;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Bounds the greatest number of rows that share one value of a relation's index. The bound is that
 * number itself for a small relation.
 *
 * @param maxTableKeys the most values that are counted apart
 * @param maxTableRows the most rows of one task that are
 */
public record KeyCountPass(Relation relation, long maxTableKeys, long maxTableRows)
    implements Pass<TableOrSketch<KeyCountPass.Cells>> {
  private static final int CELL_BITS = 22;

  /** Beyond these, a table is slow, and the cells are nearly as tight. */
  private static final int TABLE_ROWS = 1 << 19;

  /** A table of so many stays in a core's cache. */
  private static final int FEW_VALUES = 1 << 14;

  /**
   * Counts that several values may share. Integers that differ only in their low bits share none,
   * so a dense surrogate key is still seen to be unique.
   */
  static final class Cells implements TableOrSketch.Sketch<Cells> {
    private final int[] counts = new int[1 << CELL_BITS];

    @Override
    public void add(Rows batch) {
      long[] keys = batch.column(0);
      double[] weights = batch.weights();
      for (int row = 0; row < batch.size(); row++) {
        long mixed = keys[row] ^ Fingerprints.mix(keys[row] >>> CELL_BITS);
        add((int) mixed & (counts.length - 1), (long) weights[row]);
      }
    }

    private void add(int cell, long rows) {
      counts[cell] = (int) Math.min(Integer.MAX_VALUE, counts[cell] + rows);
    }

    @Override
    public Cells merge(Cells other) {
      for (int cell = 0; cell < counts.length; cell++) {
        add(cell, other.counts[cell]);
      }
      return this;
    }

    @Override
    public long bytes() {
      return (long) counts.length * Integer.BYTES;
    }

    private double greatest() {
      int greatest = Arrays.stream(counts).max().orElseThrow();
      return greatest == Integer.MAX_VALUE ? Double.POSITIVE_INFINITY : greatest;
    }
  }

  /** Scans operand 0, whose columns together are the key. With none, that counts its rows. */
  public static double greatestCount(Runner runner, int columns) {
    Scanner scanner = new Scanner(runner);
    Relation relation = onAll(columns);
    TableOrSketch<Cells> counts = scanner.scan(new KeyCountPass(relation, TABLE_ROWS, TABLE_ROWS));
    double rows = scanner.tally(relation).mass();
    return columns == 0
        ? rows
        : Math.min(
            rows,
            counts.table().map(WeightTable::largest).orElseGet(() -> counts.sketch().greatest()));
  }

  /** The distinct keys of the same, if they are few, and otherwise infinity. */
  public static double fewValues(Runner runner, int columns) {
    return new Scanner(runner)
        .scan(new KeyCountPass(onAll(columns), FEW_VALUES, Long.MAX_VALUE))
        .table()
        .map(table -> (double) table.rows().size())
        .orElse(Double.POSITIVE_INFINITY);
  }

  private static Relation onAll(int columns) {
    Operand table = new Operand("the table", IntStream.range(0, columns).boxed().toList());
    return Network.of(List.of(table, table)).relations().get(0);
  }

  @Override
  public long summaryBytes() {
    return relation.indices().isEmpty() ? 0 : (long) Integer.BYTES << CELL_BITS;
  }

  @Override
  public Fold<TableOrSketch<Cells>> start() {
    TableOrSketch<Cells> counts =
        new TableOrSketch<>(1, maxTableKeys * Rows.rowBytes(1), Cells::new);
    long[] seen = {0};
    Consumer<Rows> count =
        batch -> {
          seen[0] += batch.size();
          if (seen[0] > maxTableRows) {
            counts.sketch();
          }
          counts.add(batch);
        };
    return Fold.of(relation.indices().isEmpty() ? batch -> {} : count, () -> counts);
  }
}
