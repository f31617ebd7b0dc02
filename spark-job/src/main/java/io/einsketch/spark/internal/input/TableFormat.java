package io.einsketch.spark.internal.input;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** The file formats that a table may have, told by a file's name. */
enum TableFormat {
  PARQUET("parquet", "parq", "pq"),
  ORC("orc"),
  JSON("json", "jsonl", "ndjson"),
  CSV("csv"),
  TSV("tsv", "tab");

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> extensions;

  TableFormat(String... extensions) {
    this.extensions = List.of(extensions);
  }

  static Optional<TableFormat> ofFile(String name) {
    String plain = uncompressed(name).toLowerCase(Locale.ROOT);
    return Arrays.stream(values())
        .filter(
            format ->
                format.extensions.stream().anyMatch(extension -> plain.endsWith("." + extension)))
        .findFirst();
  }

  /** A file's or folder's name without the endings that tell its format. */
  static String stem(String name) {
    String plain = uncompressed(name);
    return ofFile(name).isPresent() ? plain.substring(0, plain.lastIndexOf('.')) : name;
  }

  private static String uncompressed(String name) {
    return name.replaceFirst("(?i)\\.(gz|bz2|deflate|snappy|lz4|zst)$", "");
  }

  boolean isText() {
    return this != PARQUET && this != ORC;
  }

  Dataset<Row> read(SparkSession spark, String path) {
    DataFrameReader reader = spark.read().option("mode", "FAILFAST");
    return switch (this) {
      case PARQUET -> spark.read().parquet(path);
      case ORC -> spark.read().orc(path);
      case JSON -> reader.json(path);
      case CSV, TSV ->
          reader
              .option("header", true)
              .option("inferSchema", true)
              // Otherwise files with their columns in another order are read by position.
              .option("enforceSchema", false)
              .option("multiLine", hasQuotedLineBreak(spark, path))
              .option("escape", "\"")
              .option("sep", this == TSV ? "\t" : ",")
              .csv(path);
    };
  }

  /** Such a file cannot be split among tasks, so it is worth a scan to find out. */
  private static boolean hasQuotedLineBreak(SparkSession spark, String path) {
    return !spark
        .read()
        .text(path)
        .where("(length(value) - length(replace(value, '\"'))) % 2 = 1")
        .isEmpty();
  }
}
