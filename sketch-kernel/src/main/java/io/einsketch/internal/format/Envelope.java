package io.einsketch.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The frame around a file's body: magic, format version, hash version and length before it, and a
 * checksum after. The manual's page on formats has the bytes.
 *
 * @param magic eight ASCII characters
 * @param what names such a file in errors
 */
public record Envelope(String magic, String what) {
  public static final int FORMAT_VERSION = 1;

  /** Covers all that decides where a key lands: fingerprints, seed paths, hashes and join trees. */
  public static final int HASH_VERSION = 1;

  public static final int MAGIC_BYTES = 8;
  private static final int HEAD_BYTES = MAGIC_BYTES + 2 * Short.BYTES + Integer.BYTES;

  public byte[] seal(ByteWriter body) {
    byte[] file = new byte[Math.toIntExact(HEAD_BYTES + body.length() + Integer.BYTES)];
    ByteBuffer out = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
    out.put(magic.getBytes(UTF_8))
        .putShort((short) FORMAT_VERSION)
        .putShort((short) HASH_VERSION)
        .putInt(file.length);
    body.copyTo(out);
    out.putInt(checksum(file));
    return file;
  }

  public boolean begins(byte[] file) {
    return file.length >= MAGIC_BYTES
        && Arrays.equals(file, 0, MAGIC_BYTES, magic.getBytes(UTF_8), 0, MAGIC_BYTES);
  }

  /** Checks the frame, and gives the body. */
  public ByteReader open(byte[] file) {
    if (!begins(file)) {
      throw new BadInputException("not a %s: it does not begin with %s".formatted(what, magic));
    }
    if (file.length < HEAD_BYTES + Integer.BYTES) {
      throw new BadInputException(
          "the %s is truncated: it has only %d bytes".formatted(what, file.length));
    }
    ByteBuffer in = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN).position(MAGIC_BYTES);
    checkVersion("format", Short.toUnsignedInt(in.getShort()), FORMAT_VERSION);
    checkVersion("hash", Short.toUnsignedInt(in.getShort()), HASH_VERSION);
    long length = Integer.toUnsignedLong(in.getInt());
    if (length != file.length) {
      throw new BadInputException(
          "the %s is %s: it has %d bytes, and its header says %d"
              .formatted(
                  what, length > file.length ? "truncated" : "damaged", file.length, length));
    }
    ByteReader body =
        new ByteReader(in.slice(HEAD_BYTES, file.length - HEAD_BYTES - Integer.BYTES), what);
    body.require(
        in.getInt(file.length - Integer.BYTES) == checksum(file), "its checksum does not match");
    return body;
  }

  private void checkVersion(String kind, int found, int known) {
    if (found != known) {
      throw new BadInputException(
          "the %s has %s version %d, and this release reads %d: it is %s"
              .formatted(
                  what,
                  kind,
                  found,
                  known,
                  found > known ? "from a newer release, or damaged" : "damaged"));
    }
  }

  private static int checksum(byte[] file) {
    CRC32C crc = new CRC32C();
    crc.update(file, 0, file.length - Integer.BYTES);
    return (int) crc.getValue();
  }
}
