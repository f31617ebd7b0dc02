package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The total weight of each distinct row of keys. It travels without its index. */
public final class WeightTable implements Summary<WeightTable>, KeyWeights {
  private final Rows rows;
  private transient volatile @Nullable KeyIndex builtIndex;
  private transient volatile @Nullable KeyFilter builtFilter;

  public WeightTable(int arity) {
    this(new Rows(arity, 0));
  }

  private WeightTable(Rows rows) {
    this.rows = rows;
  }

  /** Takes over rows that are known to differ, and builds no index until one is needed. */
  public static WeightTable ofDistinct(Rows rows) {
    return new WeightTable(rows);
  }

  /** With room for so many rows from the start. */
  public static WeightTable withRoom(int arity, int capacity) {
    WeightTable table = new WeightTable(new Rows(arity, capacity));
    table.builtIndex = new KeyIndex(capacity);
    return table;
  }

  public static WeightTable of(Rows rows) {
    WeightTable table = new WeightTable(rows.arity());
    table.add(rows);
    return table;
  }

  /** The distinct rows, not copied. A row whose weights cancelled is still one of them. */
  public Rows rows() {
    return rows;
  }

  public void add(Rows more) {
    KeyIndex index = index();
    long[] keys = more.fingerprints();
    int[] entries = new int[Math.min(more.size(), Rows.BATCH)];
    for (int start = 0; start < more.size(); start += Rows.BATCH) {
      int count = Math.min(Rows.BATCH, more.size() - start);
      index.intern(keys, start, count, entries);
      for (int i = 0; i < count; i++) {
        if (entries[i] == rows.size()) {
          rows.copy(more, start + i);
        } else {
          rows.weights()[entries[i]] += more.weights()[start + i];
        }
      }
    }
  }

  /** Adds the rows that are not here yet, and leaves the weights of the others as they are. */
  public void addNew(Rows more) {
    KeyIndex index = index();
    long[] keys = more.fingerprints();
    for (int row = 0; row < more.size(); row++) {
      if (index.intern(keys[row]) == rows.size()) {
        rows.copy(more, row);
      }
    }
  }

  @Override
  public void multiply(long[] keys, double[] weights, int count) {
    KeyIndex index = index();
    int[] rowsLeft = new int[count];
    int left = filter().retain(keys, count, rowsLeft);
    long[] wanted = new long[left];
    double[] products = new double[left];
    for (int position = 0; position < left; position++) {
      wanted[position] = keys[rowsLeft[position]];
      products[position] = weights[rowsLeft[position]];
    }

    int[] entries = new int[left];
    index.find(wanted, left, entries);
    double[] own = rows.weights();
    Arrays.fill(weights, 0, count, 0);
    for (int position = 0; position < left; position++) {
      int entry = entries[position];
      weights[rowsLeft[position]] =
          entry == KeyIndex.ABSENT ? 0 : Lookups.product(products[position], own[entry]);
    }
  }

  /** The weight of one fingerprint, or zero. */
  double weightOf(long key) {
    int entry = index().find(key);
    return entry == KeyIndex.ABSENT ? 0 : rows.weights()[entry];
  }

  /** The weight here of each of some rows. */
  public double[] weightsOf(Rows wanted) {
    double[] weights = new double[wanted.size()];
    Arrays.fill(weights, 1);
    multiply(wanted.fingerprints(), weights, weights.length);
    return weights;
  }

  @Override
  public double largest() {
    return Arrays.stream(rows.weights(), 0, rows.size()).reduce(0, Math::max);
  }

  @Override
  public WeightTable merge(WeightTable other) {
    add(other.rows);
    return this;
  }

  @Override
  public long bytes() {
    return rows.bytes();
  }

  /** Built on first use, which several tasks may reach at once. */
  private KeyIndex index() {
    KeyIndex built = builtIndex;
    return built == null ? buildIndex() : built;
  }

  /** Two tasks may both build it, and get the same. */
  private KeyFilter filter() {
    KeyFilter filter = builtFilter;
    if (filter == null || filter.size() != rows.size()) {
      filter = new KeyFilter(rows.size(), rows.fingerprints());
      builtFilter = filter;
    }
    return filter;
  }

  private synchronized KeyIndex buildIndex() {
    KeyIndex index = builtIndex;
    if (index == null) {
      index = new KeyIndex(rows.size());
      long[] keys = rows.fingerprints();
      for (int row = 0; row < rows.size(); row++) {
        index.intern(keys[row]);
      }
      builtIndex = index;
    }
    return index;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    rows.trim();
    out.defaultWriteObject();
  }
}
