package io.einsketch.internal.core.relation;

import java.io.Serializable;

/**
 * Unsigned numbers of one width in bits, from the low end of the first word on.
 *
 * @param words with a spare one at the end, so that any number is read from two
 */
public record PackedLongs(int width, long[] words) implements Serializable {
  public static PackedLongs zeros(long count, int width) {
    return new PackedLongs(width, new long[Math.toIntExact(wordsFor(count, width))]);
  }

  public static long wordsFor(long count, int width) {
    return count * width / Long.SIZE + 2;
  }

  /** The bits that an unsigned number needs. */
  public static int widthOf(long number) {
    return Long.SIZE - Long.numberOfLeadingZeros(number);
  }

  /** For a number that is still zero, and a value that fits. */
  public void set(long position, long value) {
    long bit = position * width;
    words[(int) (bit >>> 6)] |= value << bit;
    words[(int) (bit >>> 6) + 1] |= value >>> 1 >>> ~bit;
  }

  public long get(long position) {
    long bit = position * width;
    int word = (int) (bit >>> 6);
    return (words[word] >>> bit | words[word + 1] << 1 << ~bit) & mask();
  }

  public long mask() {
    return width == 0 ? 0 : -1L >>> -width;
  }
}
