package io.einsketch.cli;

import static io.einsketch.cli.SavedTable.PAIRS;
import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A table with a log is never read as plain files. */
class MissingConnectorTest {
  private final SparkSession spark = LocalSpark.session();
  private final ClassLoader withConnectors = Thread.currentThread().getContextClassLoader();
  private SavedTable warehouse;
  private SavedTable table;

  @BeforeEach
  void saveDataFiles(@TempDir Path directory) {
    warehouse = new SavedTable(directory);
    table = warehouse.at("t");
    spark.sql("SELECT 1 k, 2 v").write().parquet(table.at("data/day=1").toString());
  }

  @BeforeEach
  void hideConnectors() {
    Thread.currentThread()
        .setContextClassLoader(
            new ClassLoader(withConnectors) {
              @Override
              public URL getResource(String name) {
                return name.matches(".*/(delta|iceberg)/.*") ? null : super.getResource(name);
              }
            });
  }

  @AfterEach
  void showConnectors() {
    Thread.currentThread().setContextClassLoader(withConnectors);
  }

  @ParameterizedTest
  @CsvSource({
    "_delta_log/00000000000000000000.json, a Delta table, io.delta:delta-spark_",
    "metadata/v1.metadata.json, an Iceberg table, org.apache.iceberg:iceberg-spark-runtime-",
    ".hoodie/hoodie.properties, a Hudi table, org.apache.hudi:hudi-spark3.5-bundle_2.12:1.2.0"
  })
  void everyWayInIsRefusedWithTheConnector(String log, String kind, String connector)
      throws IOException {
    table.at(log).write("{}");
    for (Run run :
        List.of(
            table.run(PAIRS),
            table.at("data").run(PAIRS),
            table.at("data/day=1").run(PAIRS),
            table.at("*/*/*.parquet").run(PAIRS),
            Run.of("estimate", "--tables", warehouse, "--sql", PAIRS),
            Run.of("graph", table, "--pattern=triangle"),
            Run.of("einsum", "i->", table))) {
      run.wasRefusedWith("--packages " + connector);
      assertThat(run.err()).contains(table.toString(), kind);
    }
  }

  @Test
  void hudiIsRefusedOnEitherSpark() throws IOException {
    table.at(".hoodie/hoodie.properties").write("");
    String lead = LocalSpark.isSpark3() ? "add its connector" : "set EINSKETCH_SPARK=3.5)";
    table
        .run(PAIRS)
        .wasRefusedWith(lead + " with --packages org.apache.hudi:hudi-spark3.5-bundle_2.12");
  }

  @Test
  void aTableFurtherDownIsRefused() throws IOException {
    table.at("_delta_log/00000000000000000000.json").write("{}");
    warehouse.run(PAIRS).wasRefusedWith(table + ", a Delta table");
    warehouse.at("*/data/*/*.parquet").run(PAIRS).wasRefusedWith("as a table of its own");
  }

  @Test
  void oneDataFileIsRefusedButANoteBesideItIsRead() throws IOException {
    table.at("_delta_log/00000000000000000000.json").write("{}");
    try (Stream<Path> files = Files.list(table.at("data/day=1").path())) {
      Path data =
          files.filter(file -> file.toString().endsWith(".parquet")).findFirst().orElseThrow();
      new SavedTable(data)
          .run(PAIRS)
          .wasRefusedWith(table + ", a Delta table, and may hold rows that were deleted");
      Run.of("graph", data).wasRefusedWith("rows that were deleted");
    }
    assertThat(table.at("notes.csv").write("k\n1\n").answer(PAIRS)).isEqualTo(1);
  }

  @Test
  void aFolderNamedMetadataIsNoLog() throws IOException {
    table.at("metadata/sales.metadata.json").write("{}");
    assertThat(table.at("data").answer(PAIRS)).isEqualTo(1);
  }
}
