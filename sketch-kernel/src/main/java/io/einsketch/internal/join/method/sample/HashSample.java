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

  /**
   * How many times its bytes a sample may take unpacked. A query holds those of several relations
   * at once, each beside a table or a sketch.
   */
  static final int UNPACKED_SHARE = 2;

  /** The same for a stored one, whose estimate is thinned if the heap is short. */
  public static final int STORED_UNPACKED_SHARE = 4;

  /**
   * @param shape the indices of the rows' columns
   */
  record Layout(IndexSet shape, SamplingHash hash, long maxBytes, int unpackedShare)
      implements Serializable {
    int maxRows() {
      return HashSample.maxRows(unpackedShare * maxBytes, shape.size());
    }
  }

  private final Layout layout;
  private transient WeightTable table;

  /** How often the threshold was lowered. */
  private int step;

  HashSample(Layout layout) {
    this.layout = layout;
    table = new WeightTable(layout.shape.size());
  }

  /** The most rows of so many keys that take some bytes unpacked. */
  public static int maxRows(long unpackedBytes, int arity) {
    return PackedRows.capacity(unpackedBytes, arity, false);
  }

  /** May overwrite the batch. */
  void add(Rows batch) {
    dropAboveThreshold(batch);
    table.add(batch);
    // Some slack, since each fit builds the table's index anew.
    if (table.rows().size() > layout.maxRows() + layout.maxRows() / 4) {
      fit();
    }
  }

  /** Adds the rows that another sample with this hash function kept at some step. */
  public void add(Rows rows, int theirStep) {
    if (theirStep > step) {
      lowerTo(theirStep);
    }
    rows.forEachBatch(this::add);
  }

  /** Forgets the rows whose weights add up to zero. */
  public void dropCancelled() {
    table = WeightTable.ofDistinct(rows());
    rows().dropZeros();
  }

  /** Lowers the threshold until the rows fit. */
  public HashSample fit() {
    while (step < MAX_STEP
        && (rows().size() > layout.maxRows() || PackedRows.bytesOf(rows()) > layout.maxBytes)) {
      lowerTo(step + 1);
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
    return new Sample(layout.shape, PackedRows.of(fit().rows()), 0, 0, level(), surplus());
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

  private void lowerTo(int later) {
    step = later;
    table = WeightTable.ofDistinct(rows());
    dropAboveThreshold(rows());
  }

  /** The lowest level whose rows are all here. */
  private int level() {
    return (step + STEPS_PER_LEVEL - 1) / STEPS_PER_LEVEL;
  }

  /** The threshold over that level's. */
  private double surplus() {
    return 1 + (double) (level() * STEPS_PER_LEVEL - step) / STEPS_PER_LEVEL;
  }

  private void dropAboveThreshold(Rows rows) {
    if (step > 0) {
      long[] hashes = layout.hash.hashes(layout.shape, rows);
      long threshold = (long) Math.scalb(surplus(), Long.SIZE - 1 - level());
      rows.retain(row -> hashes[row] < threshold);
    }
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    fit();
    out.defaultWriteObject();
    out.writeObject(PackedRows.of(rows()));
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    table = WeightTable.ofDistinct(((PackedRows) in.readObject()).unpack());
  }
}
