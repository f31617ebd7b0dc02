package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.Connectors;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;

/** Tables that Delta's and Iceberg's own connectors wrote. */
@EnabledIf(Connectors.EXPECTED)
class ConnectorTablesTest {
  @TempDir Path folder;

  @Test
  void catalogTablesAreReadWithoutTheirDeletedRows() throws IOException {
    SparkSession spark = Connectors.session(folder);
    String delta = "delta.`" + folder.resolve("d") + "`";
    spark.sql("CREATE TABLE " + delta + " USING delta AS SELECT id k FROM range(10)");
    spark.sql("CREATE TABLE ice.t USING iceberg AS SELECT id k FROM range(10)");
    spark.sql("DELETE FROM " + delta + " WHERE k = 1");
    spark.sql("DELETE FROM ice.t WHERE k = 2");

    String sql = "SELECT COUNT(*) FROM " + delta + " JOIN ice.t USING (k)";
    Run run = Run.of("estimate", "--sql", sql, "--format", "json");
    assertThat(run.object().get("estimate").asDouble()).isEqualTo(8);
  }
}
