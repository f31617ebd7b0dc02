package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.plan.SqlScript;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The queries to answer; exactly one of the options is given. */
final class QueryOptions {
  @Option(names = "--sql", paramLabel = "TEXT", required = true, description = "The query.")
  private String text = "";

  @Option(
      names = "--sql-file",
      paramLabel = "FILE",
      required = true,
      description = "A file of queries, each ended by ';'.")
  private @Nullable Path file;

  List<String> statements() {
    if (text.matches("(?i)\\S+\\.sql")) {
      throw new BadInputException(
          "--sql takes the query itself; for a file, give --sql-file " + text);
    }
    List<String> statements = SqlScript.statements(file == null ? text : read(file));
    if (statements.isEmpty()) {
      throw new BadInputException((file == null ? "--sql" : file) + " holds no query");
    }
    return statements;
  }

  String single() {
    List<String> statements = statements();
    if (statements.size() > 1) {
      throw new BadInputException("this command takes one query, not " + statements.size());
    }
    return statements.get(0);
  }

  private static String read(Path file) {
    try {
      byte[] bytes = Files.readAllBytes(file);
      boolean utf16 = bytes.length >= 2 && Byte.toUnsignedInt(bytes[0]) >= 0xFE;
      Charset charset = utf16 ? StandardCharsets.UTF_16 : UTF_8;
      return charset
          .newDecoder()
          .decode(ByteBuffer.wrap(bytes))
          .toString()
          .replaceFirst("^\\uFEFF", "");
    } catch (NoSuchFileException e) {
      throw new BadInputException("no such file: " + file, e);
    } catch (CharacterCodingException e) {
      throw new BadInputException(file + " is not UTF-8 or UTF-16 text; save it as UTF-8", e);
    } catch (IOException e) {
      throw new BadInputException("cannot read " + file + ": " + e.getMessage(), e);
    }
  }
}
