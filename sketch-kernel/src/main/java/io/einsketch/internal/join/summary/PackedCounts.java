package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.relation.Rows;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finished counts in few bytes, which are read without being unpacked. They are either a counter
 * for every position, or a list of the positions that have a count, with a counter for each of
 * those that holds its count less one.
 */
final class PackedCounts implements Counts {
  /** One way to pack some counts. The least bytes of any never fall as counts grow. */
  record Layout(long length, long size, boolean listed, int width, long bytes) {
    /** Of those that fit, one that needs no search if there is one. Otherwise the smallest. */
    static Optional<Layout> within(long maxBytes, long length, CountHistogram histogram) {
      long size = histogram.size();
      long list = EliasFano.bytes(length, size);
      List<Layout> layouts = new ArrayList<>();
      for (int width : NarrowCounters.WIDTHS) {
        long counters = NarrowCounters.bytes(size, width, histogram.lessOneWiderThan(width));
        layouts.add(new Layout(length, size, true, width, list + counters));
        if (width > 0) {
          long bytes = NarrowCounters.bytes(length, width, histogram.widerThan(width));
          layouts.add(new Layout(length, size, false, width, bytes));
        }
      }
      return layouts.stream()
          .filter(layout -> layout.bytes <= maxBytes)
          .min(Comparator.comparing(Layout::listed).thenComparingLong(Layout::bytes));
    }
  }

  private final @Nullable EliasFano positions;
  private final NarrowCounters counters;

  PackedCounts(Layout layout, Counts counts) {
    positions = layout.listed ? new EliasFano(layout.length, layout.size, counts) : null;
    counters = new NarrowCounters(layout.listed ? layout.size : layout.length, layout.width);
    long[] rank = {0};
    counts.forEachBatch(
        batch -> {
          for (int row = 0; layout.listed && row < batch.size(); row++) {
            batch.column(0)[row] = rank[0]++;
            batch.weights()[row]--;
          }
          counters.add(batch);
        });
  }

  long bytes() {
    return counters.bytes() + (positions == null ? 0 : positions.bytes());
  }

  /** Writes the count at each position, or zero. Overwrites the positions. */
  void read(long[] wanted, int count, double[] counts) {
    if (positions == null) {
      counters.read(wanted, count, counts);
      return;
    }
    for (int row = 0; row < count; row++) {
      wanted[row] = positions.rank(wanted[row]);
    }
    readRanks(wanted, count, counts);
  }

  @Override
  public void forEachBatch(Consumer<Rows> action) {
    if (positions == null) {
      counters.forEachBatch(action);
      return;
    }
    PrimitiveIterator.OfLong next = positions.iterator();
    Rows batch = Rows.batch(1);
    long[] ranks = new long[Rows.BATCH];
    for (long first = 0; next.hasNext(); first += Rows.BATCH) {
      int size = 0;
      for (; size < Rows.BATCH && next.hasNext(); size++) {
        batch.column(0)[size] = next.nextLong();
        ranks[size] = first + size;
      }
      readRanks(ranks, size, batch.weights());
      batch.setSize(size);
      action.accept(batch);
    }
  }

  private void readRanks(long[] ranks, int count, double[] counts) {
    counters.read(ranks, count, counts);
    for (int row = 0; row < count; row++) {
      counts[row] += ranks[row] == EliasFano.ABSENT ? 0 : 1;
    }
  }
}
