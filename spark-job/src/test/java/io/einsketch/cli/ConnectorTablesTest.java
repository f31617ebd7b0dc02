package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.Connectors;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables that Delta's and Iceberg's own connectors wrote, and then deleted rows from. */
@Tag("slow")
class ConnectorTablesTest {
  /** The edges of the complete graph on five nodes, which has ten triangles. */
  private static final String EDGES =
      "SELECT /*+ COALESCE(1) */ a.id u, b.id v, a.id % 2 p FROM range(5) a, range(5) b"
          + " WHERE a.id < b.id";

  private static final String JOIN = "SELECT COUNT(*) FROM t JOIN range(9) ON v = id";

  private SparkSession spark;
  private SavedTable warehouse;
  private SavedTable table;

  @BeforeEach
  void startSession(@TempDir Path directory) {
    warehouse = new SavedTable(directory.resolve("a warehouse"));
    table = warehouse.at("t");
    spark = Connectors.session(warehouse.path());
  }

  /** Leaves nine edges, of which five have p = 0, and seven triangles. */
  private void create(String name, String format, String properties) {
    spark.sql(
        "CREATE TABLE %s USING %s PARTITIONED BY (p) TBLPROPERTIES (%s) AS %s"
            .formatted(name, format, properties, EDGES));
    spark.sql("DELETE FROM " + name + " WHERE u = 0 AND v = 1");
  }

  private List<String> fileNames() throws IOException {
    try (Stream<Path> files = Files.walk(table.path())) {
      return files.map(file -> file.getFileName().toString()).toList();
    }
  }

  private void assertEveryWayInSeesOnlyLiveRows(SavedTable data) throws IOException {
    Run all = Run.of("estimate", "--tables", warehouse, "--sql", JOIN, "--format=json");
    assertThat(all.object().get("estimate").asInt()).isEqualTo(9);
    assertThat(data.answer("SELECT COUNT(*) FROM t")).isEqualTo(9);
    assertThat(data.at("p=0").answer(JOIN)).isEqualTo(5);
    assertThat(data.at("p={0,7}/*.parquet").answer(JOIN)).isEqualTo(5);
    Run graph = Run.of("graph", table, "--pattern=triangle", "--format=json");
    assertThat(graph.object().get("estimate").asInt()).isEqualTo(7);
    Run tensor = Run.of("einsum", "ij->", table, "--format=json");
    assertThat(tensor.object().get("estimate").asInt()).isEqualTo(4);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void deltaIsReadThroughItsLog(boolean vectors) throws IOException {
    create("delta.`" + table + "`", "delta", "delta.enableDeletionVectors = " + vectors);
    assertThat(fileNames().stream().anyMatch(name -> name.startsWith("deletion_vector")))
        .isEqualTo(vectors);
    assertEveryWayInSeesOnlyLiveRows(table);

    LocalSpark.session();
    table.run(JOIN).wasRefusedWith("--conf spark.sql.extensions=io.delta.sql.");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2 copy-on-write", "2 merge-on-read", "3 merge-on-read"})
  void icebergIsReadThroughItsMetadata(String versionAndMode) throws IOException {
    String[] settings = versionAndMode.split(" ", -1);
    create(
        "ice.t",
        "iceberg",
        "'format-version' = '%s', 'write.delete.mode' = '%s'".formatted(settings[0], settings[1]));
    assertThat(fileNames().stream().anyMatch(name -> name.contains("-deletes.")))
        .isEqualTo(settings[1].equals("merge-on-read"));

    // Reading needs neither Iceberg's extension nor a catalog.
    LocalSpark.session();
    assertEveryWayInSeesOnlyLiveRows(table.at("data"));
  }

  @Test
  void aVersionThatOnlyACatalogKnowsIsNotGuessed() throws IOException {
    create("ice.t", "iceberg", "'format-version' = '2'");
    SavedTable first = table.at("metadata/00000-0a1b.metadata.json");
    SavedTable second = table.at("metadata/00001-2c3d.metadata.json");
    Files.move(table.at("metadata/v1.metadata.json").path(), first.path());
    Files.move(table.at("metadata/v2.metadata.json").path(), second.path());
    table.run(JOIN).wasRefusedWith("only its catalog knows");
    assertThat(first.answer(JOIN)).isEqualTo(10);
    assertThat(second.answer(JOIN)).isEqualTo(9);
  }
}
