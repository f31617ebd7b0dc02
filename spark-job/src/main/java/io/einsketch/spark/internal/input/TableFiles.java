package io.einsketch.spark.internal.input;

import io.einsketch.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Tables that are files or folders of files, offered to SQL as temporary views. */
public final class TableFiles {
  private final SparkSession spark;
  private final Map<String, List<String>> pathsByName =
      new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  public TableFiles(SparkSession spark) {
    this.spark = spark;
  }

  /** Adds a file, a folder or a glob. */
  public void add(String name, String path) {
    matches(path);
    pathsByName.computeIfAbsent(name, unused -> new ArrayList<>()).add(path);
  }

  /** Adds each file of a known format and each folder, under its name without the extension. */
  public void addAllIn(String directory) {
    List<FileStatus> found = matches(directory);
    if (found.size() > 1 || !found.get(0).isDirectory()) {
      throw new BadInputException(
          directory + " is not a folder; use --table NAME=PATH for one table");
    }
    for (FileStatus entry : children(found.get(0))) {
      String name = entry.getPath().getName();
      if (entry.isDirectory() || TableFormat.ofFile(name).isPresent()) {
        add(TableFormat.stem(name), literal(entry.getPath()));
      }
    }
  }

  /**
   * Creates views of the tables that the statements may name; opening a text table scans it. A text
   * table that several statements name is cached, so that it is parsed once.
   */
  public void registerFor(List<String> statements) {
    pathsByName.forEach(
        (name, paths) -> {
          long users =
              statements.stream()
                  .filter(
                      Pattern.compile("(?iu)(?<!\\w)" + Pattern.quote(name) + "(?!\\w)")
                          .asPredicate())
                  .count();
          if (users > 0 && paths.size() > 1) {
            throw new BadInputException(
                "table " + name + " is both " + String.join(" and ", paths));
          }
          if (users > 0) {
            open(paths.get(0), users > 1)
                .createOrReplaceTempView("`" + name.replace("`", "``") + "`");
          }
        });
  }

  private Dataset<Row> open(String path, boolean shared) {
    TableFormat format =
        formatOf(matches(path))
            .orElseThrow(
                () ->
                    new BadInputException(
                        "cannot tell the format of "
                            + path
                            + "; expected .parquet, .orc, .csv, .tsv or .json files"));
    Dataset<Row> table = format.read(spark, path);
    return shared && format.isText() ? table.cache() : table;
  }

  private Optional<TableFormat> formatOf(List<FileStatus> entries) {
    return entries.stream()
        .map(
            entry ->
                TableFormat.ofFile(entry.getPath().getName())
                    .or(() -> entry.isDirectory() ? formatOf(children(entry)) : Optional.empty()))
        .filter(Optional::isPresent)
        .findFirst()
        .flatMap(Function.identity());
  }

  private List<FileStatus> matches(String pattern) {
    try {
      Path path = new Path(pattern);
      FileStatus[] found = fileSystem(path).globStatus(path);
      if (found == null || found.length == 0) {
        throw new BadInputException("no such file or folder: " + pattern);
      }
      return List.of(found);
    } catch (IOException e) {
      throw new BadInputException("cannot read " + pattern + ": " + e.getMessage(), e);
    }
  }

  /** Without the hidden entries, which Spark skips too. */
  private List<FileStatus> children(FileStatus folder) {
    try {
      return Arrays.stream(fileSystem(folder.getPath()).listStatus(folder.getPath()))
          .filter(entry -> !entry.getPath().getName().matches("[._].*"))
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new BadInputException("cannot list " + folder.getPath() + ": " + e.getMessage(), e);
    }
  }

  /** A glob that matches this path alone. */
  private static String literal(Path path) {
    return path.toString().replaceAll("[*?{}\\[\\]\\\\]", "\\\\$0");
  }

  private FileSystem fileSystem(Path path) throws IOException {
    return path.getFileSystem(spark.sparkContext().hadoopConfiguration());
  }
}
