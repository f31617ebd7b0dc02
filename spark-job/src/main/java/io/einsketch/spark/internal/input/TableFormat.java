package io.einsketch.spark.internal.input;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The formats that a table's files may have. */
enum TableFormat {
  PARQUET("parquet|parq|pq"),
  ORC("orc"),
  JSON("json|jsonl|ndjson"),
  DELIMITED("csv|tsv|tab|psv|txt|dat");

  private final Pattern ending;

  TableFormat(String extensions) {
    ending = Pattern.compile("(?i)\\.(" + extensions + ")(\\.(gz|bz2|deflate|snappy|lz4|zst))?$");
  }

  static Optional<TableFormat> ofName(String name) {
    return Stream.of(values()).filter(format -> format.ending.matcher(name).find()).findFirst();
  }

  /** By the files' names, or else by the first one's first bytes. */
  static TableFormat of(List<Location> files) {
    return files.stream()
        .flatMap(file -> ofName(file.name()).stream())
        .findFirst()
        .orElseGet(
            () -> {
              String magic = new String(files.get(0).head(4), StandardCharsets.ISO_8859_1);
              if (files.get(0).name().matches("(?i).*\\.(xml|html?|avro|npy|mtx|tns)")) {
                throw new BadInputException(
                    "cannot tell the format of %s as a table; expected Parquet, ORC, JSON or delimited text"
                        .formatted(files.get(0)));
              }
              return magic.equals("PAR1")
                  ? PARQUET
                  : magic.startsWith("ORC\n") || magic.startsWith("ORC\0")
                      ? ORC
                      : magic.startsWith("{") ? JSON : DELIMITED;
            });
  }

  /** A file's or folder's name without the endings that tell its format. */
  static String stem(String name) {
    return ofName(name).map(format -> format.ending.matcher(name).replaceFirst("")).orElse(name);
  }

  boolean isText() {
    return this != PARQUET && this != ORC;
  }
}
