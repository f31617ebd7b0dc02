package io.einsketch.internal.core.relation;

import java.util.Arrays;

/** Finished rows, which hold their weight once if all have the same, as the edges of a graph do. */
public final class PackedRows {
  private final long[][] columns;
  private final double[] weights;
  private final int size;

  /** Takes over the rows' arrays. */
  public PackedRows(Rows rows) {
    rows.trim();
    size = rows.size();
    columns = rows.columns();
    weights = rows.hasOneWeight() ? Arrays.copyOf(rows.weights(), 1) : rows.weights();
  }

  /** How many rows fit in some bytes. */
  public static int capacity(long bytes, int arity, boolean oneWeight) {
    long rows =
        oneWeight ? (bytes - Double.BYTES) / arity / Long.BYTES : bytes / Rows.rowBytes(arity);
    return (int) Math.max(1, Math.min(1 << 28, rows));
  }

  public int size() {
    return size;
  }

  public long bytes() {
    return (long) size * columns.length * Long.BYTES + (long) weights.length * Double.BYTES;
  }

  /** The same keys, with a fresh array of weights. */
  public Rows unpack() {
    double[] each = new double[size];
    Arrays.setAll(each, row -> weights[Math.min(row, weights.length - 1)]);
    return new Rows(columns, each, size);
  }
}
