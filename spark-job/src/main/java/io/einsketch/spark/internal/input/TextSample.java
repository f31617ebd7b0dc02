package io.einsketch.spark.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The whole lines at the start of a text file. */
record TextSample(Charset charset, String text) {
  static final Charset WINDOWS = Charset.forName("windows-1252");

  /** Hundreds of ordinary rows, in one short read from an object store. */
  private static final int BYTES = 1 << 17;

  static TextSample of(Location file, @Nullable Charset given) {
    byte[] bytes = head(file);
    Charset charset = given != null ? given : guess(file, bytes);
    String text = new String(bytes, charset).replaceFirst("^\\uFEFF", "");
    int lastBreak = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'));
    return new TextSample(
        charset, bytes.length < BYTES || lastBreak < 0 ? text : text.substring(0, lastBreak + 1));
  }

  /** Whether a line break is more than one byte, so that the file cannot be split at one. */
  static boolean isWide(Charset charset) {
    return charset.name().startsWith("UTF-16") || charset.name().startsWith("UTF-32");
  }

  /** The first ASCII characters in any encoding, for telling formats apart. */
  static String start(Location file) {
    return new String(head(file), StandardCharsets.ISO_8859_1).replaceAll("[^\\x01-\\x7F]+", "");
  }

  static BadInputException unreadable(Location file, IOException cause) {
    return Codecs.isCompressed(file)
        ? new BadInputException(
            "cannot decompress %s (%s); check that it is whole, and compressed as its name says"
                .formatted(file, cause.getMessage()),
            cause)
        : file.unreadable(cause);
  }

  private static byte[] head(Location file) {
    try (InputStream in = Codecs.open(file)) {
      return in.readNBytes(BYTES);
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  private static Charset guess(Location file, byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (start.matches("fffe0000|0000feff")) {
      return Charset.forName("UTF-32");
    }
    if (start.matches("(fffe|feff).*")) {
      return StandardCharsets.UTF_16;
    }
    if (start.matches("(?!00)..00(?!00)..00")) {
      return StandardCharsets.UTF_16LE;
    }
    if (start.matches("00(?!00)..00(?!00)..")) {
      return StandardCharsets.UTF_16BE;
    }
    Codecs.requireNone(file, bytes);
    if (start.matches("504b0304|d0cf11e0")) {
      throw new BadInputException(file + " is a workbook or a zip archive; save it as CSV");
    }
    if (IntStream.range(0, Math.min(512, bytes.length)).anyMatch(at -> bytes[at] == 0)) {
      throw new BadInputException(file + " is not text");
    }
    return UTF_8
            .newDecoder()
            .decode(ByteBuffer.wrap(bytes), CharBuffer.allocate(bytes.length), bytes.length < BYTES)
            .isError()
        ? WINDOWS
        : UTF_8;
  }
}
