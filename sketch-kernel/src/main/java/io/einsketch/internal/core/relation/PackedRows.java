package io.einsketch.internal.core.relation;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Finished rows, with each column in as many bits as the range of its values needs. Weights that
 * are all 1, as those of a graph's edges are, take none.
 *
 * @param wholeWeights whether the weights' column holds whole numbers, or the bits of doubles
 */
public record PackedRows(int size, List<Column> keys, Column weights, boolean wholeWeights)
    implements Serializable {
  /** Each value is the least plus its offset, modulo 2^64. */
  public record Column(long least, PackedLongs offsets) implements Serializable {
    static Column of(long[] values, int count, LongSummaryStatistics range) {
      PackedLongs offsets = PackedLongs.zeros(count, widthOf(range));
      long least = count == 0 ? 0 : range.getMin();
      for (int row = 0; row < count; row++) {
        offsets.set(row, values[row] - least);
      }
      return new Column(least, offsets);
    }

    long get(int row) {
      return least + offsets.get(row);
    }
  }

  public static PackedRows of(Rows rows) {
    int size = rows.size();
    boolean whole = rows.hasWholeWeights();
    long[] weights = weightsAsLongs(rows, whole);
    return new PackedRows(
        size,
        Stream.of(rows.columns()).map(keys -> Column.of(keys, size, range(keys, size))).toList(),
        Column.of(weights, size, weightRange(weights, whole)),
        whole);
  }

  /** What rows would take. More rows, or greater counts, never take less. */
  public static long bytesOf(Rows rows) {
    int size = rows.size();
    boolean whole = rows.hasWholeWeights();
    int keyBits = Stream.of(rows.columns()).mapToInt(keys -> widthOf(range(keys, size))).sum();
    return bytes(size, keyBits + widthOf(weightRange(weightsAsLongs(rows, whole), whole)));
  }

  /** How many rows fit in some bytes, whatever their keys. */
  public static int capacity(long bytes, int arity, boolean unitWeights) {
    long rows =
        unitWeights ? (bytes - Double.BYTES) / arity / Long.BYTES : bytes / Rows.rowBytes(arity);
    return (int) Math.max(1, Math.min(1 << 28, rows));
  }

  public long bytes() {
    int keyBits = keys.stream().mapToInt(column -> column.offsets.width()).sum();
    return bytes(size, keyBits + weights.offsets.width());
  }

  /** A fresh copy. */
  public Rows unpack() {
    Rows rows = new Rows(keys.size(), size);
    for (int position = 0; position < keys.size(); position++) {
      Arrays.setAll(rows.column(position), keys.get(position)::get);
    }
    Arrays.setAll(rows.weights(), this::weight);
    rows.setSize(size);
    return rows;
  }

  public double weight(int row) {
    return wholeWeights ? (double) weights.get(row) : Double.longBitsToDouble(weights.get(row));
  }

  private static long bytes(int size, int rowBits) {
    return ((long) size * rowBits + Byte.SIZE - 1) / Byte.SIZE;
  }

  private static long[] weightsAsLongs(Rows rows, boolean whole) {
    return Arrays.stream(rows.weights(), 0, rows.size())
        .mapToLong(weight -> whole ? (long) weight : Double.doubleToLongBits(weight))
        .toArray();
  }

  /** Reaches as far as any part of the rows could, before equal ones were added up. */
  private static LongSummaryStatistics weightRange(long[] weights, boolean whole) {
    LongSummaryStatistics range = range(weights, weights.length);
    (whole ? LongStream.of(1) : LongStream.of(Long.MIN_VALUE, Long.MAX_VALUE)).forEach(range);
    return range;
  }

  private static LongSummaryStatistics range(long[] values, int count) {
    return Arrays.stream(values, 0, count).summaryStatistics();
  }

  private static int widthOf(LongSummaryStatistics range) {
    return range.getCount() == 0 ? 0 : PackedLongs.widthOf(range.getMax() - range.getMin());
  }
}
