package io.einsketch.internal.core.hash;

/**
 * Where a key lands in a sketch: a bucket and a sign, packed in an int as {@code bucket << 1 |
 * negative} so that batches of them are plain arrays.
 */
public final class Cell {
  private Cell() {}

  public static int bucket(int cell) {
    return cell >>> 1;
  }

  public static int sign(int cell) {
    return 1 - ((cell & 1) << 1);
  }

  /** The value times the cell's sign. Flips a bit, since a branch here cannot be predicted. */
  public static double signed(int cell, double value) {
    return Double.longBitsToDouble(Double.doubleToRawLongBits(value) ^ ((long) cell << 63));
  }

  /** Adds the buckets modulo the size and multiplies the signs. */
  public static int sum(int left, int right, int size) {
    int sum = (left ^ (right & 1)) + (right & ~1) - 2 * size;
    return sum + ((sum >> 31) & (2 * size));
  }

  /** Negates the bucket modulo the size and keeps the sign. */
  public static int reversed(int cell, int size) {
    int bucket = -bucket(cell);
    return ((bucket + ((bucket >> 31) & size)) << 1) | (cell & 1);
  }

  /** Takes the bucket from the high bits of a uniform hash, and the sign from bit 31. */
  static long of(long hash, long size) {
    return ((((hash >>> 32) * size) >>> 32) << 1) | ((hash >>> 31) & 1);
  }
}
