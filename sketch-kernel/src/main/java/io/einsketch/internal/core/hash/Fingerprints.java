package io.einsketch.internal.core.hash;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteOrder;

/**
 * Turns key values into the 64-bit fingerprints that everything else works on.
 *
 * <p>An integer is its own fingerprint, so integer keys never collide. Two other values collide
 * with probability near 2^-64, unless they were crafted to.
 */
public final class Fingerprints {
  /** The key of a NULL, where NULL matches NULL. */
  public static final long NULL = 0xC3A5C85C97CB3127L;

  /** 2^64 over the golden ratio. */
  public static final long GOLDEN = 0x9E3779B97F4A7C15L;

  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private Fingerprints() {}

  /** A bijection in which every input bit affects every output bit (Stafford's variant 13). */
  public static long mix(long value) {
    long bits = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
    bits = (bits ^ (bits >>> 27)) * 0x94D049BB133111EBL;
    return bits ^ (bits >>> 31);
  }

  /**
   * The fingerprint of a tuple, given that of all but its last part. Without the outer mix, the
   * nested tuples (a, (b, c)) and (b, (a, c)) would be the same sum.
   */
  public static long append(long prefix, long last) {
    return mix(absorb(prefix, last));
  }

  /** The same for many, in loops that are short enough for the JIT to vectorise. */
  public static void append(long[] prefixes, long[] lasts, long[] tuples, int count) {
    for (int row = 0; row < count; row++) {
      tuples[row] = mix(prefixes[row] + GOLDEN);
    }
    for (int row = 0; row < count; row++) {
      tuples[row] += lasts[row];
    }
    for (int row = 0; row < count; row++) {
      tuples[row] = mix(tuples[row]);
    }
  }

  private static long absorb(long state, long word) {
    return mix(state + GOLDEN) + word;
  }

  /** Zero equals negative zero and all NaNs are equal, as in a SQL join. */
  public static long ofDouble(double value) {
    return Double.doubleToLongBits(value + 0.0);
  }

  /** Independent of scale: 1.50 equals 1.5, and 2.00 equals the integer 2. */
  public static long ofDecimal(long unscaled, int scale) {
    long digits = unscaled;
    int places = scale;
    while (places > 0 && digits % 10 == 0) {
      digits /= 10;
      places--;
    }
    return places == 0 ? digits : append(places, digits);
  }

  /** Agrees with {@link #ofDecimal(long, int)} wherever both apply. */
  public static long ofDecimal(BigDecimal value) {
    BigDecimal stripped = value.stripTrailingZeros();
    BigDecimal canonical = stripped.scale() < 0 ? stripped.setScale(0) : stripped;
    BigInteger digits = canonical.unscaledValue();
    if (digits.bitLength() < Long.SIZE) {
      return ofDecimal(digits.longValue(), canonical.scale());
    }
    return append(ofBytes(digits.toByteArray()), canonical.scale());
  }

  public static long ofBytes(byte[] bytes) {
    return ofBytes(bytes, 0, bytes.length);
  }

  public static long ofBytes(byte[] bytes, int offset, int length) {
    long state = mix(~length);
    int end = offset + length;
    int at = offset;
    for (; at + Long.BYTES <= end; at += Long.BYTES) {
      state = absorb(state, (long) WORDS.get(bytes, at));
    }
    long tail = 0;
    for (int last = end - 1; last >= at; last--) {
      tail = (tail << Byte.SIZE) | (bytes[last] & 0xFFL);
    }
    return append(state, tail);
  }
}
