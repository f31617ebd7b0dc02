package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Looks up keys for the passes that read one share of rows. The sub-joins of a join read the same
 * keys and messages, so what one pass has found for a batch is handed to the next.
 */
public final class Lookups {
  /** For a pass that is alone. */
  public static final Lookups DIRECT = new Lookups(false);

  /** A factor for every key. */
  public interface Table {
    /** Multiplies each weight by the factor of its key. */
    void multiply(long[] keys, double[] weights, int count);
  }

  private record Found(Table table, int count, long[] keys, double[] factors) {}

  private final boolean shared;

  /** Those of this batch come first. The arrays of the others are used again. */
  private final List<Found> found = new ArrayList<>();

  private int current;

  /** The fingerprints of this batch's composite keys, by the arrays of their columns. */
  private final Map<List<long[]>, long[]> fused = new HashMap<>();

  private Lookups(boolean shared) {
    this.shared = shared;
  }

  /** For so many passes, on one thread. */
  public static Lookups of(int passes) {
    return passes > 1 ? new Lookups(true) : DIRECT;
  }

  /** A row that is ruled out stays so, even where it meets an infinite weight. */
  public static double product(double weight, double factor) {
    double product = weight * factor;
    // The first test is the predictable one.
    return Double.isNaN(product) && (weight == 0 || factor == 0) ? 0 : product;
  }

  /** Is called before the passes are given another batch. */
  public void nextBatch() {
    if (shared) {
      current = 0;
      fused.clear();
    }
  }

  /** As {@link Rows#project} does. */
  void project(Rows batch, List<int[]> sources, Rows target) {
    if (!shared || sources.stream().allMatch(columns -> columns.length == 1)) {
      batch.project(sources, target);
      return;
    }
    batch.project(List.of(), target);
    for (int position = 0; position < sources.size(); position++) {
      int[] columns = sources.get(position);
      long[] key =
          fused.computeIfAbsent(
              Arrays.stream(columns).mapToObj(batch::column).toList(),
              unused -> batch.key(columns, new long[batch.size()]));
      System.arraycopy(key, 0, target.column(position), 0, batch.size());
    }
  }

  /** As the table itself does, for up to {@link Rows#BATCH} keys. */
  public void multiply(Table table, long[] keys, double[] weights, int count) {
    if (!shared) {
      table.multiply(keys, weights, count);
      return;
    }
    double[] factors = factors(table, keys, count);
    if (Rows.areOnes(weights, count)) {
      System.arraycopy(factors, 0, weights, 0, count);
      return;
    }
    for (int row = 0; row < count; row++) {
      weights[row] = product(weights[row], factors[row]);
    }
  }

  private double[] factors(Table table, long[] keys, int count) {
    for (int position = 0; position < current; position++) {
      Found earlier = found.get(position);
      if (earlier.table == table && Arrays.equals(earlier.keys, 0, earlier.count, keys, 0, count)) {
        return earlier.factors;
      }
    }
    if (current == found.size()) {
      found.add(new Found(table, 0, new long[Rows.BATCH], new double[Rows.BATCH]));
    }
    Found spare = found.get(current);
    System.arraycopy(keys, 0, spare.keys, 0, count);
    Arrays.fill(spare.factors, 0, count, 1);
    table.multiply(keys, spare.factors, count);
    found.set(current++, new Found(table, count, spare.keys, spare.factors));
    return spare.factors;
  }
}
