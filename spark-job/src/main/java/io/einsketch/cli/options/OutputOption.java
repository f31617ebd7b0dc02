package io.einsketch.cli.options;

import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.ResultTable;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a scheduled job keeps its results. */
public final class OutputOption {
  @Option(
      names = "--output",
      paramLabel = "TABLE",
      description =
          "Also append the results to this folder, whose name ends in .parquet, .csv or .json.")
  private @Nullable String path;

  /** Checks the table now, so that a mistake costs no scan. */
  public Optional<ResultTable> open(Configuration conf) {
    return Optional.ofNullable(path).map(name -> new ResultTable(Location.of(conf, name)));
  }
}
