package io.einsketch.cli.options;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.input.Hints;
import io.einsketch.spark.internal.input.ValueFormat;
import io.einsketch.spark.internal.input.table.TableReader;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** What to say about a text file when the guess is wrong. Each value may begin with TABLE=. */
public final class TextOptions {
  private static final Map<String, Boolean> YES_OR_NO =
      Map.of("yes", true, "true", true, "no", false, "false", false);
  private static final Map<String, Boolean> SKIP_OR_KEEP = Map.of("skip", true, "keep", false);
  private static final Map<String, ValueFormat> DECIMALS =
      Map.of("point", ValueFormat.DECIMAL_POINT, "comma", ValueFormat.DECIMAL_COMMA);
  private static final Map<String, ValueFormat> DATES =
      Map.of("day-first", ValueFormat.DAY_FIRST, "month-first", ValueFormat.MONTH_FIRST);

  @Option(
      names = "--encoding",
      paramLabel = "[TABLE=]NAME",
      description = "For text that is not UTF-8, such as windows-1252.")
  private List<String> encodings = new ArrayList<>();

  @Option(
      names = "--delimiter",
      paramLabel = "[TABLE=]CHAR",
      description = "A character, tab or space.")
  private List<String> delimiters = new ArrayList<>();

  @Option(
      names = "--quotes",
      paramLabel = "[TABLE=]yes|no",
      description = "Whether \" quotes a value, or is text.")
  private List<String> quotes = new ArrayList<>();

  @Option(names = "--skip-lines", paramLabel = "[TABLE=]N", description = "Lines above the header.")
  private List<String> skipLines = new ArrayList<>();

  @Option(
      names = "--header",
      paramLabel = "[TABLE=]yes|no",
      description = "Whether the first row has names.")
  private List<String> headers = new ArrayList<>();

  @Option(
      names = "--columns",
      paramLabel = "[TABLE=]A,B",
      description = "Names for the first columns.")
  private List<String> columns = new ArrayList<>();

  @Option(
      names = "--null",
      paramLabel = "[TABLE=]A,B",
      description = "More cells that mean NULL; '' for none, so that empty text is ''.")
  private List<String> nulls = new ArrayList<>();

  @Option(
      names = "--decimal",
      paramLabel = "[TABLE=]point|comma",
      description = "How to read 1,234.")
  private List<String> decimals = new ArrayList<>();

  @Option(
      names = "--dates",
      paramLabel = "[TABLE=]day-first|month-first",
      description = "How to read 01/02/2026.")
  private List<String> dates = new ArrayList<>();

  @Option(
      names = "--types",
      paramLabel = "[TABLE=]DDL",
      description = "Such as 'zip STRING, price DOUBLE'.")
  private List<String> types = new ArrayList<>();

  @Option(
      names = "--units",
      paramLabel = "[TABLE=]skip|keep",
      description = "For a row below the header that looks like units.")
  private List<String> units = new ArrayList<>();

  @Option(
      names = "--totals",
      paramLabel = "[TABLE=]skip|keep",
      description = "For rows that look like totals of the others.")
  private List<String> totals = new ArrayList<>();

  @Option(
      names = "--rows-in",
      paramLabel = "[TABLE=]FIELD",
      description = "The array that holds the rows of JSON; '' if each object is a row.")
  private List<String> rowsIn = new ArrayList<>();

  /** For a command that takes files and no table names. */
  public TableReader reader(SparkSession spark, String path, CommandSpec command) {
    return new TableReader(
        spark,
        path,
        hintsFor("", name -> false, new StructType()),
        notice -> Terminal.notice(command, path + ": " + notice));
  }

  /** The encoding that is given for all of a command's text, and so for its SQL files too. */
  static @Nullable Charset commonEncoding(CommandSpec command) {
    OptionSpec option = command.findOption("--encoding");
    List<String> given = option == null ? List.of() : option.getValue();
    return new Choice("", name -> true).of("--encoding", given, Charset::forName).orElse(null);
  }

  Hints hintsFor(String table, Predicate<String> isTable, StructType defined) {
    Choice choice = new Choice(table, isTable);
    return new Hints(
        choice.of("--encoding", encodings, Charset::forName).orElse(null),
        choice.of("--delimiter", delimiters, TextOptions::character).orElse(null),
        choice.of("--skip-lines", skipLines, Integer::parseUnsignedInt).orElse(null),
        choice.of("--header", headers, oneOf(YES_OR_NO)).orElse(null),
        choice.of("--columns", columns, TextOptions::items).orElse(List.of()),
        choice.of("--null", nulls, TextOptions::items).orElse(List.of()),
        Stream.concat(
                choice.of("--decimal", decimals, oneOf(DECIMALS)).stream(),
                choice.of("--dates", dates, oneOf(DATES)).stream())
            .toList(),
        choice.of("--types", types, StructType::fromDDL).orElseGet(StructType::new),
        choice.of("--quotes", quotes, oneOf(YES_OR_NO)).orElse(null),
        choice.of("--units", units, oneOf(SKIP_OR_KEEP)).orElse(null),
        choice.of("--totals", totals, oneOf(SKIP_OR_KEEP)).orElse(null),
        choice.of("--rows-in", rowsIn, String::strip).orElse(null),
        defined);
  }

  private record Choice(String table, Predicate<String> isTable) {
    /** The last value for this table, or else the last for all. */
    <T> Optional<T> of(String option, List<String> values, Function<String, T> parser) {
      String own = null;
      String common = null;
      for (String value : values) {
        String prefix = value.substring(0, Math.max(0, value.indexOf('=')));
        if (prefix.isEmpty()) {
          common = value;
        } else if (!isTable.test(prefix)) {
          throw new BadInputException(
              "%s names %s, which is not a table given as a file".formatted(option, prefix));
        } else if (prefix.equalsIgnoreCase(table)) {
          own = value.substring(prefix.length() + 1);
        }
      }
      String chosen = own != null ? own : common;
      try {
        return Optional.ofNullable(chosen).map(parser);
      } catch (IllegalArgumentException e) {
        throw new BadInputException("%s cannot be %s".formatted(option, chosen), e);
      }
    }
  }

  private static <T> Function<String, T> oneOf(Map<String, T> meanings) {
    return word ->
        Optional.ofNullable(meanings.get(word.toLowerCase(Locale.ROOT)))
            .orElseThrow(IllegalArgumentException::new);
  }

  private static char character(String text) {
    return text.length() == 1
        ? text.charAt(0)
        : oneOf(Map.of("tab", '\t', "\\t", '\t', "space", ' ')).apply(text);
  }

  private static List<String> items(String text) {
    return Stream.of(text.split(",", -1)).map(String::strip).toList();
  }
}
