package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.PackedRows;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.WeightTable;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;

/**
 * The distinct rows whose {@link SamplingHash} lies below a threshold, each with its total weight.
 * The threshold is the highest that fits, of eight to each level. At any one threshold the sample
 * is linear in the rows, so samples add and subtract.
 */
public final class HashSample implements Summary<HashSample> {
  private static final int STEPS_PER_LEVEL = 8;

  /** The last step whose threshold is a whole number. */
  public static final int MAX_STEP = STEPS_PER_LEVEL * (SamplingHash.MAX_LEVEL - 3);

  /** How many times its bytes a sample may take unpacked, as it is built and contracted. */
  private static final int UNPACKED_SHARE = 4;

  /**
   * @param shape the indices of the rows' columns
   */
  record Layout(IndexSet shape, SamplingHash hash, long maxBytes) implements Serializable {}

  private final Layout layout;
  private transient WeightTable table;

  /** How often the threshold was lowered. */
  private int step;

  HashSample(Layout layout) {
    this.layout = layout;
    table = new WeightTable(layout.shape.size());
  }

  /** The most rows of so many keys that a sample within some bytes has. */
  public static int maxRows(long maxBytes, int arity) {
    return PackedRows.capacity(UNPACKED_SHARE * maxBytes, arity, false);
  }

  void add(Rows batch) {
    table.add(step == 0 ? batch : kept(batch));
    int maxRows = maxRows(layout.maxBytes, batch.arity());
    // Some slack, since each fit builds the table anew.
    if (table.rows().size() > maxRows + maxRows / 4) {
      fit();
    }
  }

  /** Adds the rows that another sample with this hash function kept at some step. */
  public void add(Rows rows, int theirStep) {
    if (theirStep > step) {
      step = theirStep;
      table = WeightTable.of(kept(table.rows()));
    }
    rows.forEachBatch(this::add);
  }

  /** Forgets the rows whose weights add up to zero. */
  public void dropCancelled() {
    Rows rows = table.rows();
    table = WeightTable.of(rows.where(row -> rows.weights()[row] != 0));
  }

  /** Lowers the threshold until the rows fit. */
  public HashSample fit() {
    Rows rows = table.rows();
    if (!fits(rows)) {
      // Lets go of the old index before the new one is built.
      table = new WeightTable(rows.arity());
      while (step < MAX_STEP && !fits(rows)) {
        step++;
        rows = kept(rows);
      }
      table.add(rows);
    }
    return this;
  }

  public int step() {
    return step;
  }

  /** Not copied. Those whose weights cancelled are among them. */
  public Rows rows() {
    return table.rows();
  }

  Sample toSample() {
    return new Sample(layout.shape, PackedRows.of(fit().rows()), 0, 0, level(), 0, surplus());
  }

  @Override
  public HashSample merge(HashSample other) {
    add(other.rows(), other.step);
    return this;
  }

  @Override
  public long bytes() {
    return PackedRows.bytesOf(fit().rows());
  }

  private boolean fits(Rows rows) {
    return rows.size() <= maxRows(layout.maxBytes, rows.arity())
        && PackedRows.bytesOf(rows) <= layout.maxBytes;
  }

  /** The lowest level whose rows are all here. */
  private int level() {
    return (step + STEPS_PER_LEVEL - 1) / STEPS_PER_LEVEL;
  }

  /** The threshold over that level's. */
  private double surplus() {
    return 1 + (double) (level() * STEPS_PER_LEVEL - step) / STEPS_PER_LEVEL;
  }

  private Rows kept(Rows rows) {
    long[] hashes = layout.hash.hashes(layout.shape, rows);
    long threshold = (long) Math.scalb(surplus(), Long.SIZE - 1 - level());
    return rows.where(row -> hashes[row] < threshold);
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    fit();
    out.defaultWriteObject();
    out.writeObject(PackedRows.of(rows()));
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    table = WeightTable.of(((PackedRows) in.readObject()).unpack());
  }
}
