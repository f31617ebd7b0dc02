package io.einsketch.internal.core.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;

/** Reads little-endian fields, and checks each length against the bytes that are left. */
public final class ByteReader {
  private final ByteBuffer bytes;
  private final String what;

  ByteReader(ByteBuffer bytes, String what) {
    this.bytes = bytes;
    this.what = what;
  }

  /** The next bytes, not copied. */
  public ByteBuffer take(long count) {
    require(count >= 0 && count <= bytes.remaining(), "a field runs past its end");
    ByteBuffer taken = bytes.slice(bytes.position(), (int) count).order(ByteOrder.LITTLE_ENDIAN);
    bytes.position(bytes.position() + (int) count);
    return taken;
  }

  /** A 32-bit number that must lie in a range. */
  public int intBetween(int min, int max, String field) {
    int value = take(Integer.BYTES).getInt();
    require(value >= min && value <= max, "its " + field + " is " + value);
    return value;
  }

  public long nextLong() {
    return take(Long.BYTES).getLong();
  }

  public long[] longs(long count) {
    ByteBuffer taken = take(count * Long.BYTES);
    long[] longs = new long[(int) count];
    taken.asLongBuffer().get(longs);
    return longs;
  }

  /** A length in bytes, then UTF-8. */
  public String text() {
    try {
      return UTF_8.newDecoder().decode(take(take(Integer.BYTES).getInt())).toString();
    } catch (CharacterCodingException e) {
      throw damaged("a name in it is not UTF-8");
    }
  }

  public void requireEnd() {
    require(!bytes.hasRemaining(), "it has bytes left over");
  }

  public void require(boolean condition, String otherwise) {
    if (!condition) {
      throw damaged(otherwise);
    }
  }

  public BadInputException damaged(String cause) {
    return new BadInputException("the " + what + " is damaged: " + cause);
  }
}
