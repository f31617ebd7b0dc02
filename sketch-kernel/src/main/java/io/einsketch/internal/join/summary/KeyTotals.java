package io.einsketch.internal.join.summary;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.io.IOException;
import java.io.ObjectOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The total weight of each key, within a budget. It is the first of these that fits: a table of
 * keys and weights, exact counts over a range of keys, or a count sketch. Which one that is depends
 * on the rows alone, not on their order or on how they were split.
 */
public final class KeyTotals implements Summary<KeyTotals> {
  /** Larger weights would soon add up to more than a double holds exactly. */
  private static final double MAX_COUNT = 0x1p32;

  private final FoldingSketch.Layout layout;

  /** The least weight that may be a count. A table would let negative ones cancel unseen. */
  private final double minCount;

  /** Whether every weight so far was a count, before any were added up. */
  private boolean counts = true;

  private long rows;

  // Exactly one of these holds the totals.
  private @Nullable WeightTable table;
  private @Nullable RangeCounts range;
  private @Nullable FoldingSketch sketch;
  private @Nullable KeyWeights finished;

  private KeyTotals(FoldingSketch.Layout layout, double minCount) {
    this.layout = layout;
    this.minCount = minCount;
  }

  public static KeyTotals exactIfTheyFit(FoldingSketch.Layout layout) {
    KeyTotals totals = new KeyTotals(layout, 1);
    totals.table = new WeightTable(1);
    return totals;
  }

  public static KeyTotals sketched(FoldingSketch.Layout layout) {
    KeyTotals totals = new KeyTotals(layout, -MAX_COUNT);
    totals.sketch = new FoldingSketch(layout);
    totals.counts = layout.doublings() > 0;
    return totals;
  }

  /** Takes rows of one key column, and may overwrite them. */
  public void add(Rows batch) {
    rows += batch.size();
    if (counts && !areCounts(batch)) {
      giveUpCounts();
    }
    addTotals(batch);
  }

  /** How many rows were added. */
  public long rows() {
    return rows;
  }

  /** Gives up the working space, when a task is done. The totals can still be merged. */
  public KeyTotals pack() {
    if (range != null && range.pack().isEmpty()) {
      toSketch();
    }
    if (sketch != null) {
      sketch.pack();
    }
    return this;
  }

  /** A {@link PackedSketch}, unless they are exact. Nothing can be added or merged after this. */
  public KeyWeights finish() {
    if (finished == null) {
      pack();
      finished =
          table != null
              ? table
              : range != null ? range.pack().orElseThrow() : requireNonNull(sketch).finish();
      table = null;
      range = null;
      sketch = null;
    }
    return finished;
  }

  @Override
  public KeyTotals merge(KeyTotals other) {
    boolean otherIsFuller =
        other.sketch != null
            ? sketch == null
            : table != null && (other.table == null || other.table.bytes() > table.bytes());
    return otherIsFuller ? other.absorb(this) : absorb(other);
  }

  @Override
  public long bytes() {
    return finish().bytes();
  }

  private KeyTotals absorb(KeyTotals other) {
    rows += other.rows;
    if (!other.counts) {
      giveUpCounts();
    }
    if (other.table != null) {
      other.table.rows().forEachBatch(this::addTotals);
    } else if (other.range != null) {
      if (range != null) {
        range.expect(other.range);
      }
      other.range.forEachBatch(this::addTotals);
    } else {
      sketch = requireNonNull(sketch).merge(requireNonNull(other.sketch));
    }
    return this;
  }

  private void addTotals(Rows batch) {
    if (table != null) {
      table.add(batch);
      if (table.bytes() > layout.maxBytes()) {
        leaveTable();
      }
    } else if (range == null || !range.add(batch)) {
      toSketch().add(batch);
    }
  }

  private boolean areCounts(Rows batch) {
    double[] weights = batch.weights();
    if (Rows.areOnes(weights, batch.size())) {
      return true;
    }
    boolean all = true;
    for (int row = 0; row < batch.size(); row++) {
      double weight = weights[row];
      all &= weight >= minCount && weight <= MAX_COUNT && weight == Math.rint(weight);
    }
    return all;
  }

  private void giveUpCounts() {
    counts = false;
    if (table == null) {
      toSketch().useDoubles();
    }
  }

  private void leaveTable() {
    Rows held = requireNonNull(table).rows();
    table = null;
    range = counts ? new RangeCounts(layout.maxBytes()) : null;
    held.forEachBatch(this::addTotals);
  }

  private FoldingSketch toSketch() {
    if (sketch == null) {
      sketch = new FoldingSketch(counts ? layout : layout.withDoubles(layout.size()));
      if (range != null) {
        range.forEachBatch(sketch::add);
        range = null;
      }
    }
    return sketch;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    pack();
    out.defaultWriteObject();
  }
}
