package io.einsketch.internal.join.explain;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.PassForm;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.Collection;
import java.util.Optional;
import java.util.function.IntFunction;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Finds the values of one index that most rows have, with the summary of Misra and Gries. Unlike
 * other summaries it depends on the order of the rows, but only in values too rare to matter.
 *
 * <p>Once a task has had to drop values, it counts a random share of its rows, which falls as they
 * go on. A row then costs next to nothing, and a frequent value is still met many times.
 */
record FrequentKeysPass(Relation relation, int index) implements Pass<FrequentKeysPass.Counts> {
  /** A value in more than one of this many rows is sure to be found. */
  private static final int CAPACITY = 4096;

  /** With more than these, the rare ones are dropped. */
  private static final int MAX_KEYS = 8 * CAPACITY;

  /** After so many rows of a task, each one that is counted stands for one more. */
  private static final int ROWS_PER_STEP = 1 << 17;

  /** How many deviations below its true count a value's sample is allowed to fall. */
  private static final double DEVIATIONS = 2;

  static final class Counts implements Summary<Counts> {
    private WeightTable table = new WeightTable(1);

    /** The most that was taken from any count. */
    private double dropped;

    /** The most rows that one stood for. */
    private int step = 1;

    private void add(Rows keys) {
      table.add(keys);
      Rows rows = table.rows();
      if (rows.size() > MAX_KEYS) {
        double cut =
            StatUtils.percentile(
                rows.weights(), 0, rows.size(), 100 - 100.0 * (CAPACITY + 1) / rows.size());
        Rows survivors = rows.where(row -> rows.weights()[row] > cut);
        Arrays.setAll(survivors.weights(), row -> survivors.weights()[row] - cut);
        table = WeightTable.withRoom(1, MAX_KEYS + Rows.BATCH);
        table.add(survivors);
        dropped += cut;
      }
    }

    /** The values that any of them has. */
    static Rows keysOf(Collection<Counts> holders) {
      WeightTable seen = new WeightTable(1);
      holders.forEach(holder -> seen.add(holder.keys()));
      return seen.rows();
    }

    boolean hasEveryValue() {
      return dropped == 0;
    }

    Rows keys() {
      return table.rows();
    }

    /** At most how many rows have a value that is not among its keys. */
    double shortfall() {
      return upperBound(0);
    }

    /** At most how many rows have each of some values. */
    double[] upperBounds(Rows keys) {
      return Arrays.stream(table.weightsOf(keys)).map(this::upperBound).toArray();
    }

    /** The sample of n rows has a variance below n (step - 1), so this solves a quadratic. */
    private double upperBound(double count) {
      double half = DEVIATIONS * Math.sqrt(step - 1) / 2;
      return step == 1
          ? count + dropped
          : Math.pow(half + Math.sqrt(half * half + count + dropped), 2);
    }

    @Override
    public Counts merge(Counts other) {
      dropped += other.dropped;
      step = Math.max(step, other.step);
      add(other.table.rows());
      return this;
    }

    @Override
    public long bytes() {
      return hasEveryValue() ? table.bytes() : MAX_KEYS * Rows.rowBytes(1);
    }
  }

  @Override
  public Optional<PassForm> form(IntFunction<Object> columns) {
    return Optional.of(PassForm.of(getClass(), relation.keyOf(IndexSet.of(index), columns)));
  }

  @Override
  public long summaryBytes() {
    return MAX_KEYS * Rows.rowBytes(1);
  }

  @Override
  public Fold<Counts> start() {
    Counts counts = new Counts();
    int[] column = {relation.indices().positionOf(index)};
    long[] rows = {0};
    return Fold.of(
        batch -> {
          Rows keys = batch.view(column);
          rows[0] += batch.size();
          int step = (int) Math.min(Rows.BATCH, 1 + rows[0] / ROWS_PER_STEP);
          if (step > 1 && !counts.hasEveryValue() && Rows.areOnes(keys.weights(), keys.size())) {
            counts.step = step;
            thin(keys, step, new Seed(rows[0]));
          }
          counts.add(keys);
        },
        () -> counts);
  }

  /** Keeps one row at random from each run of so many, to stand for the run. */
  private static void thin(Rows keys, int step, Seed seed) {
    long[] values = keys.column(0);
    int kept = 0;
    for (int first = 0; first < keys.size(); first += step) {
      int run = Math.min(step, keys.size() - first);
      values[kept] = values[first + (int) (((seed.hash(first) >>> 32) * run) >>> 32)];
      keys.weights()[kept++] = run;
    }
    keys.setSize(kept);
  }
}
