package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.OptionalLong;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;

/** The distinct rows of lowest rank, with their total weights. A row's rank depends on its keys. */
public final class LowestRows implements Serializable {
  private static final int FENCES = 1024;

  private final int arity;
  private final int capacity;

  /** The rank is an extra, last column. */
  private WeightTable table;

  /** Every row that ranks below this is in the table. */
  private long bound = Long.MAX_VALUE;

  public LowestRows(int arity, int capacity) {
    this.arity = arity;
    this.capacity = capacity;
    table = new WeightTable(arity + 1);
  }

  public void add(Rows rows, long[] ranks) {
    Rows admitted = new Rows(arity + 1, 0);
    long[] keys = new long[arity + 1];
    for (int row = 0; row < rows.size(); row++) {
      if (ranks[row] < bound) {
        for (int column = 0; column < arity; column++) {
          keys[column] = rows.column(column)[row];
        }
        keys[arity] = ranks[row];
        admitted.add(rows.weights()[row], keys);
      }
    }
    table.add(admitted);
    if (table.rows().size() > capacity + capacity / 4) {
      prune();
    }
  }

  public LowestRows merge(LowestRows other) {
    bound = Math.min(bound, other.bound);
    table = table.merge(other.table);
    return prune();
  }

  /** Keeps no more than the capacity. */
  public LowestRows prune() {
    bound = Math.min(bound, firstRankBeyond(capacity).orElse(bound));
    long[] ranks = table.rows().column(arity);
    if (Arrays.stream(ranks, 0, table.rows().size()).anyMatch(rank -> rank >= bound)) {
      table = WeightTable.of(table.rows().where(row -> ranks[row] < bound));
    }
    return this;
  }

  /** The rank of the first row left out if only so many are taken; none if all rows are taken. */
  public OptionalLong firstRankBeyond(int count) {
    if (count < table.rows().size()) {
      return OptionalLong.of(rankAt(count));
    }
    return bound == Long.MAX_VALUE ? OptionalLong.empty() : OptionalLong.of(bound);
  }

  /** The rows whose ranks pass the test, lowest first. */
  public Rows inOrder(LongPredicate test) {
    Rows all = table.rows();
    long[] ranks = all.column(arity);
    Rows ordered = new Rows(arity, 0);
    IntStream.range(0, all.size())
        .filter(row -> test.test(ranks[row]))
        .boxed()
        .sorted(Comparator.comparingLong(row -> ranks[row]))
        .forEachOrdered(row -> ordered.copy(all, row));
    return ordered;
  }

  public long bytes() {
    return table.bytes();
  }

  /** The rank that would be at a position if all were sorted. Only those near it are. */
  private long rankAt(int position) {
    long[] ranks = table.rows().column(arity);
    int size = table.rows().size();
    long[] fences =
        IntStream.range(0, FENCES)
            .mapToLong(fence -> ranks[(int) ((long) fence * size / FENCES)])
            .sorted()
            .toArray();
    int near = (int) ((long) position * FENCES / size);
    // A margin of four standard deviations; if it is missed, all are sorted.
    int margin = 2 * (int) Math.sqrt(FENCES);
    long low = near < margin ? Long.MIN_VALUE : fences[near - margin];
    long high = near + margin >= FENCES ? Long.MAX_VALUE : fences[near + margin];
    int below = (int) Arrays.stream(ranks, 0, size).filter(rank -> rank < low).count();
    long[] between =
        Arrays.stream(ranks, 0, size)
            .filter(rank -> low <= rank && rank <= high)
            .sorted()
            .toArray();
    return position >= below && position < below + between.length
        ? between[position - below]
        : Arrays.stream(ranks, 0, size).sorted().skip(position).findFirst().orElseThrow();
  }
}
