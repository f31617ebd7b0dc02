package io.einsketch.spark.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Opens a file, folder or glob in whatever format it has.
 *
 * @param notices is told what was guessed
 */
public record TableReader(SparkSession spark, String path, Hints hints, Consumer<String> notices) {
  private static final Pattern CODE_FOLDER = Pattern.compile(".+=[0+]\\d+");
  private static final String TYPE_FOLDERS =
      "spark.sql.sources.partitionColumnTypeInference.enabled";

  /** The data files, without the hidden ones, which Spark skips too. */
  List<Location> files() {
    List<Location> files =
        Location.of(spark, path).matches().stream().flatMap(Location::walk).toList();
    if (files.isEmpty()) {
      throw new BadInputException("there is no file in " + path);
    }
    return files;
  }

  /** Spark goes into subfolders by itself only where their names are those of partitions. */
  private DataFrameReader reader(List<Location> files) {
    boolean partitioned =
        files.stream()
            .anyMatch(
                file ->
                    !file.toString().equals(path)
                        && file.path().getParent().getName().contains("="));
    return spark.read().option("recursiveFileLookup", !partitioned);
  }

  /** A glob that Spark matches with what this path names. */
  private String glob() {
    Location location = Location.of(spark, path);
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
        keepingCodes(
            files,
            () ->
                format == TableFormat.DELIMITED
                    ? new DelimitedTable(
                            TextFiles.sniff(() -> reader(files), glob(), files, hints, false),
                            hints,
                            isUsed)
                        .open(notices)
                    : selfDescribing(format, files));
    return shared && format.isText() ? table.cache() : table;
  }

  /** Spark would read the folder zip=007 as 7, and has no option for one reader that stops it. */
  private Dataset<Row> keepingCodes(List<Location> files, Supplier<Dataset<Row>> opener) {
    Optional<String> code =
        files.stream()
            .flatMap(
                file ->
                    Stream.iterate(
                        file.path().getParent(),
                        folder -> folder != null && folder.getName().contains("="),
                        Path::getParent))
            .map(Path::getName)
            .filter(CODE_FOLDER.asMatchPredicate())
            .findFirst();
    if (code.isEmpty()) {
      return opener.get();
    }
    notices.accept("values in folder names are read as text, because of " + code.get());
    String before = spark.conf().get(TYPE_FOLDERS);
    spark.conf().set(TYPE_FOLDERS, false);
    try {
      return opener.get();
    } finally {
      spark.conf().set(TYPE_FOLDERS, before);
    }
  }

  private Dataset<Row> selfDescribing(TableFormat format, List<Location> files) {
    if (format != TableFormat.JSON) {
      return reader(files).format(format.name().toLowerCase(Locale.ROOT)).load(glob());
    }
    TextSample start = TextSample.of(files.get(0), hints.encoding());
    boolean whole = start.text().strip().startsWith("[");
    if (!whole
        && (!start.charset().equals(UTF_8) || start.text().strip().matches("(?s)\\{\\h*\\R.*"))) {
      throw new BadInputException(path + " must be a JSON array, or UTF-8 with one object a line");
    }
    return reader(files).option("mode", "FAILFAST").option("multiLine", whole).json(glob());
  }

  /** The columns as they are written, with no scan to find types. For edge lists. */
  public Dataset<Row> untyped(EdgeColumns wanted) {
    List<Location> files = files();
    TableFormat format = TableFormat.of(files);
    if (format != TableFormat.DELIMITED) {
      return selfDescribing(format, files);
    }
    TextFiles text = TextFiles.sniff(() -> reader(files), glob(), files, hints, true);
    return new DelimitedEdges(text, hints, wanted).open(notices);
  }
}
