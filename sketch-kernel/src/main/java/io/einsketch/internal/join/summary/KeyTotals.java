package io.einsketch.internal.join.summary;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import java.util.LongSummaryStatistics;
import org.jspecify.annotations.Nullable;

/**
 * The total weight of each key, within a budget. It is exact if it fits either a table of keys and
 * weights, or counts over a range of keys, and is otherwise a count sketch. The finished form
 * depends on the rows alone, not on their order or on how they were split.
 */
public final class KeyTotals implements Summary<KeyTotals> {
  /** Larger weights would soon add up to more than a double holds exactly. */
  private static final double MAX_COUNT = 0x1p32;

  /** A table and its index take as many bytes for a key as so many counters of one bit do. */
  private static final int BITS_PER_KEY = 256;

  /** A table with more than this share of the budget has left the processor's nearer caches. */
  private static final int LARGE_TABLE_SHARE = 16;

  private final FoldingSketch.Layout layout;

  /** The least weight that may be a count. A table would let negative ones cancel unseen. */
  private final double minCount;

  /** Whether every weight so far was a count, before any were added up. */
  private boolean counts = true;

  // More rows never make a form fit that did not.
  private boolean tableMayFit = true;
  private boolean rangeMayFit = true;

  /** The size at which the table's keys are next tested for lying close together. */
  private int nextDensityTest;

  private long rows;

  // Exactly one of these holds the totals.
  private @Nullable WeightTable table;
  private @Nullable RangeCounts range;
  private @Nullable FoldingSketch sketch;
  private @Nullable KeyWeights finished;

  /** Further rows of the table. */
  private Backlog backlog = new Backlog();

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
    if (table != null && backlog.rows() > 0) {
      long distinct = backlog.distinctKeysWith(table.rows());
      // Rows that mostly differ are no larger than their table, which a merge may never need.
      if (!fitsTable(distinct) || 2 * distinct < backlog.rows() + table.rows().size()) {
        clearBacklog(distinct);
      }
    }
    packRange();
    if (sketch != null) {
      sketch.pack();
    }
    return this;
  }

  private void packRange() {
    if (range != null && range.pack().isEmpty()) {
      rangeMayFit = false;
      leaveRange();
    }
  }

  /** A {@link PackedSketch}, unless they are exact. Nothing can be added or merged after this. */
  public KeyWeights finish() {
    if (finished == null) {
      settle();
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

  @Override
  public boolean isExact() {
    return !(finish() instanceof PackedSketch);
  }

  private KeyTotals absorb(KeyTotals other) {
    rows += other.rows;
    if (!other.counts) {
      giveUpCounts();
    }
    if (other.table != null) {
      other.table.rows().forEachBatch(this::addTotals);
      other.backlog.forEachBatch(this::addTotals);
    } else if (other.range != null) {
      if (range == null || !range.addByWords(other.range)) {
        other.range.forEachBatch(this::addTotals);
      }
    } else {
      sketch = requireNonNull(sketch).merge(requireNonNull(other.sketch));
    }
    return this;
  }

  private void addTotals(Rows batch) {
    if (table == null || table.bytes() <= layout.maxBytes() / LARGE_TABLE_SHARE) {
      addNow(batch);
      return;
    }
    backlog.add(batch);
    if (backlog.bytes() > 2 * layout.maxBytes()) {
      clearBacklog(backlog.distinctKeysWith(table.rows()));
    }
  }

  /** Takes a lower bound on the distinct keys. */
  private void clearBacklog(long distinct) {
    Backlog waiting = backlog;
    backlog = new Backlog();
    if (!fitsTable(distinct)) {
      tableMayFit = false;
      leaveTable();
    }
    waiting.forEachBatch(this::addNow);
  }

  private void addNow(Rows batch) {
    if (table != null) {
      table.add(batch);
      tableMayFit = table.bytes() <= layout.maxBytes();
      if (!tableMayFit || (table.rows().size() >= nextDensityTest && isDense(table))) {
        leaveTable();
      }
    } else if (range == null) {
      requireNonNull(sketch).add(batch);
    } else if (!range.add(batch)) {
      rangeMayFit = false;
      leaveRange();
      addNow(batch);
    }
  }

  /**
   * Of two exact forms that fit, takes the counts unless they are sparse, as they are read faster.
   */
  private void settle() {
    if (table != null && backlog.rows() > 0) {
      clearBacklog(backlog.distinctKeysWith(table.rows()));
    }
    if (table != null && isDense(table)) {
      leaveTable();
    }
    if (range != null && !range.packsDensely(BITS_PER_KEY / Byte.SIZE) && fitsTable(range.size())) {
      rangeMayFit = false;
      leaveRange();
    }
    packRange();
  }

  private boolean isDense(WeightTable held) {
    int size = held.rows().size();
    nextDensityTest = 2 * size;
    if (size == 0 || !counts || !rangeMayFit) {
      return false;
    }
    LongSummaryStatistics keys = keysOf(held);
    return Long.compareUnsigned(keys.getMax() - keys.getMin(), (long) size * BITS_PER_KEY) < 0;
  }

  private static LongSummaryStatistics keysOf(WeightTable held) {
    return Arrays.stream(held.rows().column(0), 0, held.rows().size()).summaryStatistics();
  }

  private boolean fitsTable(long keys) {
    return tableMayFit && keys * Rows.rowBytes(1) <= layout.maxBytes();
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
    if (range != null) {
      leaveRange();
    } else if (sketch != null) {
      sketch.useDoubles();
    }
  }

  private void leaveTable() {
    WeightTable held = requireNonNull(table);
    LongSummaryStatistics keys = keysOf(held);
    RangeCounts next = new RangeCounts(layout.maxBytes());
    rangeMayFit = rangeMayFit && counts && next.expect(keys.getMin(), keys.getMax());
    if (rangeMayFit) {
      range = next;
    } else if (tableMayFit) {
      return;
    } else {
      sketch = newSketch();
    }
    table = null;
    held.rows().forEachBatch(this::addNow);
  }

  private void leaveRange() {
    RangeCounts held = requireNonNull(range);
    range = null;
    if (fitsTable(held.size())) {
      table = new WeightTable(1);
    } else {
      sketch = newSketch();
    }
    held.forEachBatch(this::addNow);
  }

  private FoldingSketch newSketch() {
    return new FoldingSketch(counts ? layout : layout.withDoubles(layout.size()));
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    pack();
    out.defaultWriteObject();
  }
}
