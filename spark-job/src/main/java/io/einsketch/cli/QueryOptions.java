package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.plan.SqlScript;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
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
      description = "A file of queries, each ended by ';', or a folder or glob of such files.")
  private @Nullable String path;

  List<String> statements(SparkOptions sparkOptions) {
    if (text.matches("(?i)\\S+\\.sql")) {
      throw new BadInputException(
          "--sql takes the query itself; for a file, give --sql-file " + text);
    }
    List<String> statements =
        path == null
            ? SqlScript.statements(text)
            : files(Location.preferringLocal(sparkOptions.hadoopConf(), path))
                .flatMap(file -> SqlScript.statements(read(file)).stream())
                .toList();
    if (statements.isEmpty()) {
      throw new BadInputException(
          path == null
              ? "--sql holds no query"
              : path + " holds no query; give a file of SQL, or a folder of .sql files");
    }
    return statements;
  }

  String single(SparkOptions sparkOptions) {
    List<String> statements = statements(sparkOptions);
    if (statements.size() > 1) {
      throw new BadInputException("this command takes one query, not " + statements.size());
    }
    return statements.get(0);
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
