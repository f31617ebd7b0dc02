package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.JoinTooLargeException;
import io.einsketch.testing.Connectors;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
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

  /**
   * Ten files of 100 rows, which the columns p and id each tell apart. The key k is in 10 of a
   * file's rows.
   */
  private String createSales(String format) {
    String table = format.equals("delta") ? "delta.`%s/sales`".formatted(folder) : "ice.sales";
    lake.sql(
        "CREATE TABLE %s USING %s PARTITIONED BY (p) AS SELECT /*+ COALESCE(1) */ id, id %% 10 AS k, id DIV 100 AS p FROM range(1000)"
            .formatted(table, format));
    return table;
  }

  /** A count that opened the files which a query skips then fails. */
  private void deleteSomePartitions() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file :
          files.filter(path -> path.toString().matches(".*/p=[1245].*parquet")).toList()) {
        Files.delete(file);
      }
    }
  }

  private JobLog count(String rows) throws Exception {
    return JobLog.of(lake, () -> lake.sql(rows).groupBy().count().collectAsList());
  }

  @ParameterizedTest
  @CsvSource({"delta, p = 3", "delta, id < 50", "iceberg, p = 3", "iceberg, id < 50"})
  void theMetadataGivesTheRowsOfTheFilesThatAreRead(String format, String filter) throws Exception {
    String table = createSales(format);
    String sql = "SELECT * FROM (SELECT k FROM %s WHERE %s), range(7)".formatted(table, filter);
    lake.conf().set(MAX_ROWS, 700);
    deleteSomePartitions();
    assertThat(count(sql).ownJobs)
        .hasSizeLessThanOrEqualTo(format.equals("delta") && filter.startsWith("p") ? 4 : 0);
    assertThat(count(sql).ownJobs).isEmpty();
    lake.conf().set(MAX_ROWS, 349);
    assertThatThrownBy(() -> count(sql)).hasMessageContaining("above the limit");
  }

  @ParameterizedTest
  @ValueSource(strings = {"delta", "iceberg"})
  void aSecondQueryRunsNoJobOfOurs(String format) throws Exception {
    String sql =
        "SELECT * FROM range(5000) r JOIN %s s ON r.id %% 1000 = s.id"
            .formatted(createSales(format));
    lake.conf().set(MAX_ROWS, 5000);
    assertThat(count(sql).ownJobs).isNotEmpty();
    assertThat(count(sql).ownJobs).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"delta", "iceberg"})
  void whatIsCountedOfSomeRowsIsNotTakenForAll(String format) throws Exception {
    String table = createSales(format);
    String sql = "SELECT * FROM facts JOIN (SELECT k FROM " + table + " %s) USING (k)";
    lake.conf().set(MAX_ROWS, 25_000);
    for (String few :
        List.of(
            "WHERE p % 20 = 19",
            "LIMIT 5", "WHERE id < 10", "WHERE id IN (1, 2) OR p = 3", "WHERE p % 10 = 3")) {
      count(sql.formatted(few));
    }
    for (String many :
        List.of("", "WHERE id < 130", "WHERE id IN (1, 2) OR p > 3", "WHERE p % 2 = 1")) {
      assertThatThrownBy(() -> count(sql.formatted(many))).hasMessageContaining("above the limit");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"delta", "iceberg"})
  void anEstimateIsNotRememberedPastADeletion(String format) {
    String table = createSales(format);
    lake.sql(
        "ALTER TABLE %s SET TBLPROPERTIES (%s)"
            .formatted(
                table,
                format.equals("delta")
                    ? "delta.enableDeletionVectors = true"
                    : "'write.delete.mode' = 'merge-on-read'"));
    String sql = "SELECT count(*) FROM %s a JOIN %<s b USING (k)".formatted(table);
    for (int deleted = 0; deleted < 3; deleted++) {
      assertThat(JoinSize.of(lake, sql).estimate().value()).isEqualTo(LocalSpark.answer(lake, sql));
      lake.sql("DELETE FROM %s WHERE id = %d".formatted(table, deleted));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"delta", "iceberg"})
  void aMergeIsCheckedAndNotRun(String format) {
    String table = createSales(format);
    lake.sql("CREATE TEMP VIEW changes AS VALUES (7L), (7L), (8L), (-1L) AS t(id)");
    JoinCheck check =
        JoinCheck.of(
            lake,
            "MERGE INTO %s sales USING changes ON sales.id = changes.id WHEN MATCHED THEN DELETE"
                .formatted(table));
    assertThat(check.toString())
        .containsPattern("^changes -> .*sales")
        .contains(
            "1 value repeats in changes, such as 7 (twice), and a MERGE cannot update a row twice");
    assertThat(lake.table(table).count()).isEqualTo(1000);
  }

  @Test
  void aFunctionOfDeltasPartitionsSparesUsTheOthers() throws Exception {
    String sql =
        "SELECT * FROM range(5000) r JOIN %s s ON r.id %% 1000 = s.id WHERE p %% 10 = 3"
            .formatted(createSales("delta"));
    deleteSomePartitions();
    lake.conf().set(MAX_ROWS, 5000);
    assertThat(Log.of(() -> assertThat(lake.sql(sql).count()).isEqualTo(500))).isEmpty();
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

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aMergeThatWeEstimateCountsItsSourceOnce(boolean adaptive) {
    lake.conf().set("spark.sql.adaptive.enabled", adaptive);
    lake.conf().set("spark.databricks.delta.merge.failIfSourceChanged", true);
    String table = "delta.`%s/target`".formatted(folder);
    // Keys repeat on both sides and never meet, so no bound clears the join.
    lake.sql(
        "CREATE TABLE %s USING delta AS SELECT if(id < 100, id, -1) AS k FROM range(300)"
            .formatted(table));
    lake.range(50, 350).selectExpr("if(id < 250, id, -2) AS k").write().parquet(folder + "/source");
    lake.conf().set(MAX_ROWS, 1000);
    lake.sql(
        "MERGE INTO %s m USING parquet.`%s/source` c ON m.k = c.k WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *"
            .formatted(table, folder));
    assertThat(
            lake.sql("DESCRIBE HISTORY " + table)
                .selectExpr("operationMetrics.numSourceRows")
                .first()
                .getString(0))
        .isEqualTo("300");
    assertThat(lake.table(table).count()).isEqualTo(550);
  }

  @Test
  void aMergeIsGuardedThoughItsSourceHasAJoinThatWasLetThrough() {
    String table = "delta.`%s/target`".formatted(folder);
    lake.sql(
        "CREATE TABLE %s USING delta AS SELECT id %% 10 AS k FROM range(2000)".formatted(table));
    lake.conf().set(MAX_ROWS, 10_000);
    assertThatThrownBy(
            () ->
                lake.sql(
                    "MERGE INTO %s m USING (SELECT k FROM facts JOIN range(10) ON k = id) c ON m.k = c.k WHEN MATCHED THEN DELETE"
                        .formatted(table)))
        .hasStackTraceContaining("above the limit");
    assertThat(lake.table(table).count()).isEqualTo(2000);
  }

  @ParameterizedTest
  @CsvSource({"ice.kept, iceberg", "guarded_kept, delta"})
  void aStoppedOverwriteLeavesTheTable(String table, String format) {
    lake.range(3).toDF("k").write().format(format).saveAsTable(table);
    lake.conf().set(MAX_ROWS, 10_000);
    Dataset<Row> runaway = lake.sql("SELECT k FROM facts a JOIN facts b USING (k)");
    assertThatThrownBy(() -> runaway.write().format(format).mode("overwrite").saveAsTable(table))
        .isInstanceOf(JoinTooLargeException.class);
    assertThatThrownBy(() -> runaway.write().mode("overwrite").insertInto(table))
        .isInstanceOf(JoinTooLargeException.class);
    assertThat(lake.table(table).count()).isEqualTo(3);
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
