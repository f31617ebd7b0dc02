package io.einsketch.spark.internal.input;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Opens a file, folder or glob in whatever format it has.
 *
 * @param notices is told what was guessed
 */
public record TableReader(SparkSession spark, String path, Hints hints, Consumer<String> notices) {
  /** The data files, without the hidden ones, which Spark skips too. */
  List<Location> files() {
    List<Location> files =
        Location.of(spark.sessionState().newHadoopConf(), path).matches().stream()
            .flatMap(Location::walk)
            .toList();
    if (files.isEmpty()) {
      throw new BadInputException("there is no file in " + path);
    }
    return files;
  }

  /** A glob that Spark matches with what this path names. */
  private String glob() {
    Location location = Location.of(spark.sessionState().newHadoopConf(), path);
    if (location.isHidden()) {
      throw new BadInputException(
          "Spark skips files whose names begin with . or _, so rename " + path);
    }
    return location.exists() ? location.glob() : path;
  }

  /**
   * @param isUsed whether a query may name a column
   * @param shared whether to cache text, so that it is parsed once
   */
  Dataset<Row> table(Predicate<String> isUsed, boolean shared) {
    List<Location> files = files();
    TableFormat format = TableFormat.of(files);
    Dataset<Row> table =
        format == TableFormat.DELIMITED
            ? new DelimitedTable(TextFiles.sniff(spark, glob(), files, hints, false), hints, isUsed)
                .open(notices)
            : selfDescribing(format, files);
    return shared && format.isText() ? table.cache() : table;
  }

  private Dataset<Row> selfDescribing(TableFormat format, List<Location> files) {
    if (format != TableFormat.JSON) {
      return spark.read().format(format.name().toLowerCase(Locale.ROOT)).load(glob());
    }
    TextSample start = TextSample.of(files.get(0), hints.encoding());
    String firstLine = start.text().strip().lines().findFirst().orElse("").strip();
    boolean whole =
        TextSample.isWide(start.charset()) || !firstLine.endsWith("}") || firstLine.startsWith("[");
    if (whole && !start.text().strip().startsWith("[") && firstLine.endsWith("}")) {
      throw new BadInputException(
          "cannot read %s, which has an object a line in %s; save it as UTF-8"
              .formatted(path, start.charset()));
    }
    return spark.read().option("mode", "FAILFAST").option("multiLine", whole).json(glob());
  }

  /** The columns as they are written, with no scan to find types. For edge lists. */
  public Dataset<Row> untyped() {
    List<Location> files = files();
    TableFormat format = TableFormat.of(files);
    if (format != TableFormat.DELIMITED) {
      return selfDescribing(format, files);
    }
    TextFiles text = TextFiles.sniff(spark, glob(), files, hints, true);
    if (!text.oddities().isEmpty()) {
      notices.accept("read as " + String.join("; ", text.oddities()));
    }
    List<String> names = text.layout().names(hints.columns());
    Column first = functions.col(TextFiles.cell(0));
    Column skipped =
        first.equalTo("#").or(TableProfile.isBlankOrComment(names.size())).or(text.isLeftover());
    return text.cells()
        .where(functions.not(functions.coalesce(skipped, functions.lit(false))))
        .select(
            IntStream.range(0, names.size())
                .mapToObj(
                    column ->
                        functions
                            .nullif(
                                functions.trim(functions.col(TextFiles.cell(column))),
                                functions.lit("\\N"))
                            .as(names.get(column)))
                .toArray(Column[]::new));
  }
}
