package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QuickCommandTest {
  private final SparkSession spark = LocalSpark.session();
  @TempDir private Path folder;

  @Test
  void theOutputSaysWhatShareWasRead() throws IOException {
    spark
        .range(0, 200_000, 1, 64)
        .selectExpr("pmod(xxhash64(id), 1000) AS id")
        .write()
        .parquet(folder.resolve("sales").toString());
    String table = "sales=" + folder.resolve("sales");
    String sql = "SELECT COUNT(*) FROM sales JOIN range(1000) USING (id)";

    JsonNode quick =
        Run.of("estimate", "--table", table, "--sql", sql, "--quick", "--format", "json").object();
    JsonNode whole =
        Run.of("estimate", "--table", table, "--sql", sql, "--format", "json").object();

    assertThat(quick.get("shareRead").asDouble()).isBetween(0.2, 0.3);
    assertThat(200_000.0).isBetween(quick.get("lower").asDouble(), quick.get("upper").asDouble());
    assertThat(whole.get("shareRead").asDouble()).isEqualTo(1);
    assertThat(Run.of("estimate", "--table", table, "--sql", sql, "--quick").succeeded().out())
        .contains("% of the largest table)");
  }

  @Test
  void aGraphIsCleanedWithinTheSample() throws IOException {
    Path edges = Files.writeString(folder.resolve("edges.txt"), "1 2\n2 1\n2 3\n3 1\n3 3\n1 2\n");

    assertThat(Run.of("graph", edges, "--quick").succeeded().out())
        .contains("1 (exact)", "cleaned within the sample");
  }

  @Test
  void edgesThatComeFromASampleAreMarked() throws IOException {
    Path edges =
        Files.write(
            folder.resolve("path.txt"),
            IntStream.range(0, 2000).mapToObj(node -> node + " " + (node + 1)).toList());

    assertThat(Run.of("graph", edges, "--size=64").succeeded().out())
        .contains("about 2,000 edges, after dropping 0 self-loops and about 0 repeated");
    assertThat(
            Run.of("graph", edges, "--size=64", "--format=json")
                .object()
                .get("edgesEstimated")
                .asBoolean())
        .isTrue();
  }
}
