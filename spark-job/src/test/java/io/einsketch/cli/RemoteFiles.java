package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.spark.internal.files.Location;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables, stores and results on a real server, whose renames are not those of a local disk. */
abstract class RemoteFiles extends KilledWriters {
  private static final String JOIN = "--sql=" + SQL;

  private String path(String name) {
    return root() + "/" + name;
  }

  private Stream<String> names(String folder) throws IOException {
    Location location = at(path(folder));
    return Stream.of(location.fileSystem().listStatus(location.path()))
        .map(file -> file.getPath().getName());
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "json"})
  void aTableThatIsReplacedIsReadAnew(String format) throws IOException {
    for (int rows : new int[] {3, 4}) {
      spark
          .range(rows)
          .selectExpr("1 AS k")
          .write()
          .mode("overwrite")
          .format(format)
          .save(path(format));
      assertThat(
              Run.of("estimate", JOIN, "--table=t=" + path(format), "--format=json")
                  .object()
                  .get("estimate")
                  .asInt())
          .isEqualTo(rows * rows);
    }
  }

  @Test
  void aRunningTotalIsReplacedInPlace() throws IOException {
    spark.range(50).toDF("k").createOrReplaceTempView("t");
    String total = path("files/total");
    Run.of("sketch", "build", JOIN, "--relation=a", "--output", total).succeeded();
    Run.of("sketch", "build", JOIN, "--relation=a", "--where=k < 5", "--output", path("files/day"))
        .succeeded();
    Run.of("sketch", "merge", path("files/*"), "--output", total).succeeded();

    assertThat(Run.of("sketch", "describe", total, "--format=json").object().get("rows").asInt())
        .isEqualTo(55);
    assertThat(names("files")).containsExactly("day", "total");
  }

  @Test
  void aNightlyJobReadsAndWritesThere() throws IOException {
    spark.range(6).selectExpr("1 AS k", "id").write().option("header", true).csv(path("tables/t"));
    for (int attempt = 0; attempt < 2; attempt++) {
      Run.of(
              "sketch",
              "build",
              JOIN,
              "--tables",
              path("tables"),
              "--store",
              path("store"),
              "--label=monday")
          .succeeded();
      Run.of("sketch", "estimate", "--store", path("store"), "--output", path("log.parquet"))
          .succeeded();
    }

    assertThat(names("store/relation=a")).hasSize(1);
    assertThat(spark.read().parquet(path("log.parquet")).select("estimate").collectAsList())
        .extracting(row -> row.getDouble(0))
        .containsExactly(36.0, 36.0);
  }
}
