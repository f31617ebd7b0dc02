package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.relation.Rows;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Counters of a few bits each. What a full counter cannot hold goes to a table beside them. */
final class NarrowCounters implements Counts {
  /** In bits. Each divides a word, so no counter spans two. */
  static final List<Integer> WIDTHS = List.of(0, 1, 2, 4, 8, 16, 32);

  /** How many budgets the counters of a summary may take while it is built. */
  static final int WORKING_BUDGETS = 6;

  private final long length;
  private final int width;
  private final long full;
  private final long[] words;
  private final WeightTable excess = new WeightTable(1);

  NarrowCounters(long length, int width) {
    this.length = length;
    this.width = width;
    full = (1L << width) - 1;
    words = new long[Math.toIntExact(wordsFor(length * width))];
  }

  /** The bits of {@link #WORKING_BUDGETS}, or those of the largest array. */
  static long workingBits(long budgetBytes) {
    return Math.min(WORKING_BUDGETS * budgetBytes * Byte.SIZE, (1L << 30) * Long.SIZE);
  }

  /** How many counters may overflow while a summary is built: their table then takes a budget. */
  static long maxOverflowing(long budgetBytes) {
    return budgetBytes / (2 * Rows.rowBytes(1));
  }

  static long bytes(long length, int width, long overflowing) {
    return wordsFor(length * width) * Long.BYTES + overflowing * Rows.rowBytes(1);
  }

  static long wordsFor(long bits) {
    return bits / Long.SIZE + 1;
  }

  long length() {
    return length;
  }

  long overflowing() {
    return excess.rows().size();
  }

  long bytes() {
    return bytes(length, width, overflowing());
  }

  /** Takes rows of a position and a whole amount that is not negative. */
  void add(Rows batch) {
    long[] positions = batch.column(0);
    double[] amounts = batch.weights();
    Rows spilled = new Rows(1, 0);
    for (int row = 0; row < batch.size(); row++) {
      long bit = positions[row] * width;
      int word = (int) (bit >>> 6);
      long room = ~(words[word] >>> bit) & full;
      long amount = (long) amounts[row];
      if (amount > room) {
        spilled.add(amounts[row] - (double) room, positions[row]);
        amount = room;
      }
      words[word] += amount << bit;
    }
    if (spilled.size() > 0) {
      excess.add(spilled);
    }
  }

  /** Writes the count at each position, which is zero outside the counters. */
  void read(long[] positions, int count, double[] counts) {
    for (int row = 0; row < count; row++) {
      long position = positions[row];
      long bit = position * width;
      counts[row] =
          position >= 0 && position < length
              ? (double) ((words[(int) (bit >>> 6)] >>> bit) & full)
              : 0;
    }
    addExcess(positions, count, counts);
  }

  /** Not for counters of no width, which leave no trace in the words. */
  @Override
  public void forEachBatch(Consumer<Rows> action) {
    Rows batch = Rows.batch(1);
    long[] positions = batch.column(0);
    double[] counts = batch.weights();
    int shift = Integer.numberOfTrailingZeros(width);
    int size = 0;
    for (int word = 0; word < words.length; word++) {
      for (long bits = words[word]; bits != 0; size++) {
        int bit = Long.numberOfTrailingZeros(bits) & -width;
        positions[size] = ((long) word * Long.SIZE + bit) >>> shift;
        counts[size] = (double) ((bits >>> bit) & full);
        bits &= ~(full << bit);
      }
      if (size > Rows.BATCH - Long.SIZE || word == words.length - 1) {
        addExcess(positions, size, counts);
        batch.setSize(size);
        action.accept(batch);
        size = 0;
      }
    }
  }

  private void addExcess(long[] positions, int count, double[] counts) {
    if (overflowing() == 0) {
      return;
    }
    int[] rows = new int[count];
    int found = 0;
    for (int row = 0; row < count; row++) {
      rows[found] = row;
      found += counts[row] == (double) full ? 1 : 0;
    }
    long[] wanted = new long[found];
    Arrays.setAll(wanted, entry -> positions[rows[entry]]);
    double[] more = new double[found];
    Arrays.fill(more, 1);
    excess.multiply(wanted, more, found);
    for (int entry = 0; entry < found; entry++) {
      counts[rows[entry]] += more[entry];
    }
  }
}
