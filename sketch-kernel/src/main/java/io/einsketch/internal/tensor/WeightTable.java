package io.einsketch.internal.tensor;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.stream.IntStream;

/** The total weight of each distinct row of keys. It travels without its index. */
public final class WeightTable implements Summary<WeightTable> {
  private final Rows rows;
  private transient KeyIndex index = new KeyIndex(0);

  public WeightTable(int arity) {
    rows = new Rows(arity, 0);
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
    long[] keys = fingerprints(more);
    double[] weights = more.weights();
    for (int row = 0; row < more.size(); row++) {
      int entry = index.intern(keys[row]);
      if (entry == rows.size()) {
        rows.copy(more, row);
      } else {
        rows.weights()[entry] += weights[row];
      }
    }
  }

  /** Adds the rows that are not here yet, and leaves the weights of the others as they are. */
  public void addNew(Rows more) {
    long[] keys = fingerprints(more);
    for (int row = 0; row < more.size(); row++) {
      if (index.intern(keys[row]) == rows.size()) {
        rows.copy(more, row);
      }
    }
  }

  /** Multiplies each weight by that of its key here, or by zero if the key is absent. */
  public void multiply(long[] keys, double[] weights, int count) {
    double[] own = rows.weights();
    for (int row = 0; row < count; row++) {
      int entry = index.find(keys[row]);
      weights[row] = entry == KeyIndex.ABSENT ? 0 : weights[row] * own[entry];
    }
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

  private static long[] fingerprints(Rows rows) {
    return rows.arity() == 1
        ? rows.column(0)
        : rows.key(IntStream.range(0, rows.arity()).toArray(), new long[rows.size()]);
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    rows.trim();
    out.defaultWriteObject();
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    index = new KeyIndex(rows.size());
    long[] keys = fingerprints(rows);
    for (int row = 0; row < rows.size(); row++) {
      index.intern(keys[row]);
    }
  }
}
