package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.testing.Connectors;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
@EnabledIf(Connectors.EXPECTED)
class GuardedConnectorsTest {
  private static final String MAX_ROWS = "spark.einsketch.guard.maxRows";

  @TempDir Path folder;

  private SparkSession lake;

  @BeforeEach
  void open() {
    lake = Connectors.session(folder);
    lake.conf().set("spark.einsketch.reorder.enabled", true);
    lake.range(2000).selectExpr("id % 10 AS k").createOrReplaceTempView("facts");
  }

  @ParameterizedTest
  @CsvSource({"ice.t, iceberg", "guarded_versions, delta"})
  void aCommitBetweenTwoQueriesIsSeen(String table, String format) {
    lake.sql("CREATE TABLE %s USING %s AS SELECT id AS k FROM range(10)".formatted(table, format));
    lake.conf().set(MAX_ROWS, 10_000);
    String sql = "SELECT count(*) FROM facts JOIN %s USING (k)".formatted(table);
    assertThat(Log.of(() -> assertThat(LocalSpark.answer(lake, sql)).isEqualTo(2000))).isEmpty();
    lake.sql("INSERT INTO %s SELECT 3 FROM range(100)".formatted(table));
    assertThatThrownBy(() -> LocalSpark.answer(lake, sql)).hasMessageContaining("22,000 rows");
  }

  @Test
  void rowsThatDeltaRestoresAreCountedAgain() {
    lake.sql(
        "CREATE TABLE restored USING delta TBLPROPERTIES (delta.enableDeletionVectors = true)"
            + " AS SELECT /*+ COALESCE(1) */ if(id < 10, id, 3) AS k, id FROM range(110)");
    lake.sql("DELETE FROM restored WHERE id >= 10");
    lake.conf().set(MAX_ROWS, 10_000);
    String sql = "SELECT count(*) FROM facts JOIN restored USING (k)";
    assertThat(LocalSpark.answer(lake, sql)).isEqualTo(2000);
    lake.sql("RESTORE TABLE restored TO VERSION AS OF 0");
    assertThatThrownBy(() -> LocalSpark.answer(lake, sql)).hasMessageContaining("22,000 rows");
  }

  @Test
  void aMergeCountsItsSourceOnce() {
    lake.sql("CREATE TABLE merged USING delta AS SELECT id AS k FROM range(100)");
    lake.range(50, 250).toDF("k").localCheckpoint().createOrReplaceTempView("changes");
    lake.conf().set(MAX_ROWS, 1000);
    lake.sql("MERGE INTO merged m USING changes c ON m.k = c.k WHEN NOT MATCHED THEN INSERT *");
    assertThat(
            lake.sql("DESCRIBE HISTORY merged")
                .selectExpr("operationMetrics.numSourceRows")
                .first()
                .getString(0))
        .isEqualTo("200");
    assertThat(lake.table("merged").count()).isEqualTo(250);
  }

  @Test
  void ourEstimateOfAnOuterJoinPrunesNoPartitionOfTheUsersScan() {
    lake.sql(
        "CREATE TABLE ice.t USING iceberg PARTITIONED BY (part) AS SELECT id % 4 AS part, id AS x"
            + " FROM range(4000)");
    lake.range(400)
        .selectExpr("id % 4 AS part", "id % 4 AS v", "id div 100 AS y")
        .write()
        .parquet(folder + "/dim");
    lake.read().parquet(folder + "/dim").createOrReplaceTempView("dim");
    String sql =
        "SELECT count(*) FROM ice.t f LEFT JOIN dim d ON f.part = d.part AND f.x < d.y AND d.v = 1";
    double truth = LocalSpark.answer(lake, sql);
    lake.conf().set(MAX_ROWS, 5000);
    assertThat(Log.of(() -> assertThat(LocalSpark.answer(lake, sql)).isEqualTo(truth))).isEmpty();
  }
}
