package io.einsketch.spark.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.query.SqlScript;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads queries from text, a file, a folder or a glob. */
public final class SqlStatements {
  private SqlStatements() {}

  public static List<String> inText(String script) {
    return SqlScript.statements(script);
  }

  public static List<String> inFiles(Location given) {
    return files(given).flatMap(file -> SqlScript.statements(read(file)).stream()).toList();
  }

  /** In the order of their names. A folder of queries often holds notes and answers too. */
  private static Stream<Location> files(Location given) {
    return given.matches().stream()
        .flatMap(
            match ->
                match.isFolder()
                    ? match.walk().filter(file -> file.name().matches("(?i).*\\.sql"))
                    : Stream.of(match));
  }

  private static String read(Location file) {
    byte[] bytes = file.read(Function.identity());
    boolean utf16 = bytes.length >= 2 && Byte.toUnsignedInt(bytes[0]) >= 0xFE;
    Charset charset = utf16 ? StandardCharsets.UTF_16 : UTF_8;
    try {
      return charset
          .newDecoder()
          .decode(ByteBuffer.wrap(bytes))
          .toString()
          .replaceFirst("^\\uFEFF", "");
    } catch (CharacterCodingException e) {
      throw new BadInputException(file + " is not UTF-8 or UTF-16 text; save it as UTF-8", e);
    }
  }
}
