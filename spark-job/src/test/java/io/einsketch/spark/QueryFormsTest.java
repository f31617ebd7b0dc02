package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class QueryFormsTest {
  private static SparkSession spark;

  @BeforeAll
  static void createTables() {
    spark = LocalSpark.session();
    spark.sql(
        "CREATE TEMP VIEW a AS SELECT * FROM VALUES (1, 1, 2.5, 'x'), (1, 2, -1.0, 'Y'), (2, 2,"
            + " NULL, '3'), (NULL, 3, 4.0, NULL), (3, 3, 0.5, '') AS t(k, j, v, s)");
    spark.sql(
        "CREATE TEMP VIEW b AS SELECT * FROM VALUES (1, 1, 3, 'x'), (1, 2, 5, 'y'), (2, 2, NULL,"
            + " 'y'), (NULL, 3, 7, ''), (3, 1, 2, NULL) AS t(k, j, w, s)");
    spark.sql(
        "CREATE TEMP VIEW c AS SELECT * FROM VALUES (1L, 2L), (2L, 2L), (2L, 1L), (1L, 1L), (3L,"
            + " NULL) AS t(k, j)");
    spark.sql("CREATE TEMP VIEW joined AS SELECT a.k, b.j + 1 AS next, v FROM a JOIN b USING (k)");
    spark.range(7).selectExpr("id % 3 AS k", "id AS j").createOrReplaceTempView("frame");
    spark
        .sql("SELECT k, frame.j + 1 AS next FROM a JOIN frame USING (k)")
        .createOrReplaceTempView("hiding");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNT(*) FROM a",
        "SELECT COUNT(*) FROM a, b",
        "SELECT COUNT(*) AS n FROM a, b WHERE a.k = b.k ORDER BY n;",
        "SELECT COUNT(1) FROM a JOIN b USING (k, j)",
        "SELECT COUNT(*) FROM a NATURAL JOIN b LIMIT 10",
        "SELECT COUNT(*) FROM a JOIN b ON equal_null(a.k, b.k)",
        "SELECT COUNT(*) FROM VALUES (1, 2, 7) r(x, y, z) JOIN VALUES (2, 1, 7) s(x, y, z) USING"
            + " (x, y, z) JOIN VALUES (1), (2) t(x) USING (x)",
        "SELECT COUNT(*) FROM a CROSS JOIN b JOIN c ON b.k = c.k",
        "SELECT COUNT(*) FROM a x JOIN a y ON x.k = y.j JOIN a z ON y.k = z.j",
        "SELECT COUNT(*) FROM a, b, c WHERE a.k = b.k AND b.k = c.k AND a.k = c.k",
        "SELECT COUNT(*) FROM c x, c y, c z WHERE x.j = y.k AND y.j = z.k AND z.j = x.k",
        "SELECT COUNT(*) FROM a, b WHERE a.k = b.k AND a.j = b.k",
        "SELECT COUNT(*) FROM a JOIN b ON a.k + 1 = b.j AND lower(a.s) = b.s",
        "SELECT COUNT(*) FROM a JOIN b ON (a.k, a.j) = (b.k, b.j)",
        "SELECT COUNT(*) FROM a JOIN b ON a.k <=> b.k",
        "SELECT COUNT(*) FROM a JOIN b ON a.k <=> b.k JOIN a z ON z.k = b.k",
        "SELECT COUNT(*) FROM a JOIN b ON a.k = b.k AND (b.w > 3 OR b.s LIKE 'x%') WHERE a.k < a.j",
        "SELECT COUNT(*) FROM a JOIN b ON CAST(a.s AS INT) = b.k WHERE a.s RLIKE '^[0-9]+$'",
        "SELECT COUNT(*) FROM a JOIN b ON a.k = b.k WHERE 1 = 0",
        "SELECT COUNT(*) FROM a JOIN b USING (k) WHERE w > (SELECT MIN(k) + 1 FROM c)",
        "SELECT /*+ BROADCAST(b) */ COUNT(v) FROM a JOIN b USING (k)",
        "SELECT COUNT(v, w) FILTER (WHERE b.j = 1) FROM a JOIN b USING (k)",
        "SELECT SUM(v) FROM a",
        "SELECT SUM(v * (1 - v) * (v + 0.125 - j)) FROM a JOIN (SELECT k FROM b) USING (k)",
        "SELECT SUM(CAST(v AS DECIMAL(38, 30)) * CAST(v + 1e-9 AS DECIMAL(38, 30)) + 1) FROM a",
        "SELECT SUM(v * w * (1 - a.j) * 2) FROM a JOIN b USING (k)",
        "SELECT SUM(-(v * w) / c.j) FROM a JOIN b USING (k) JOIN c USING (k)",
        "SELECT SUM(CASE WHEN w > 2 THEN 1 END) FROM a JOIN b USING (k)",
        "SELECT SUM(v) FROM joined JOIN c ON next = c.j",
        "SELECT SUM(next * j) FROM hiding JOIN frame USING (k)",
        "SELECT SUM(next * frame.k) FROM frame JOIN hiding ON j = next",
        "SELECT SUM(x.next) FROM hiding x JOIN hiding y ON x.k = y.next JOIN frame ON j = y.k",
        "SELECT n FROM (SELECT COUNT(*) AS n FROM joined x JOIN joined y USING (k))",
        "WITH p AS (SELECT a.k, b.j FROM a JOIN b USING (k)) SELECT COUNT(*) FROM p x JOIN p y ON"
            + " x.j = y.k",
        "WITH u AS (SELECT k FROM a UNION ALL SELECT j FROM b) SELECT COUNT(*) FROM u x JOIN u y"
            + " USING (k)",
        "SELECT SUM(n) FROM (SELECT k, COUNT(*) AS n FROM a GROUP BY k) JOIN b USING (k)"
      })
  void agreesWithSpark(String sql) {
    assertThat(JoinSize.of(spark, sql).estimate(LocalSpark.ROOMY).value())
        .isCloseTo(LocalSpark.answer(spark, sql), within(1e-6));
  }

  @Test
  void countsTheRowsOfAJoinedDataFrame() {
    Dataset<Row> a = spark.table("a");
    Dataset<Row> joined =
        a.join(spark.table("b"), "k").where("w > 2").join(a.select("k"), "k").repartition(3);
    assertThat(JoinSize.of(joined).estimate(LocalSpark.ROOMY).value())
        .isCloseTo((double) joined.count(), within(1e-6));
    assertThat(JoinSize.of(joined.groupBy().count()).estimate(LocalSpark.ROOMY).value())
        .isCloseTo((double) joined.count(), within(1e-6));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNT(*) FROM a LEFT JOIN b ON a.k = b.k",
        "SELECT COUNT(b.w) FROM a RIGHT JOIN b ON a.k = b.k AND a.j < b.j",
        "SELECT SUM(v) FROM a LEFT JOIN b ON a.k = b.k WHERE b.k IS NULL",
        "SELECT SUM(coalesce(w, 100)) FROM a LEFT JOIN b USING (k)",
        "SELECT COUNT(*) FROM a FULL JOIN b USING (k) JOIN c USING (k)",
        "SELECT COUNT(*) FROM a SEMI JOIN b ON a.k = b.k",
        "SELECT COUNT(*) FROM a ANTI JOIN b ON a.k = b.k",
        "SELECT COUNT(*) FROM a WHERE k IN (SELECT k FROM b)",
        "SELECT COUNT(*) FROM a WHERE k NOT IN (SELECT k FROM b)",
        "SELECT COUNT(*) FROM a WHERE k NOT IN (SELECT j FROM b WHERE j > 1)",
        "SELECT COUNT(*) FROM a WHERE k NOT IN (SELECT k FROM b WHERE j > 9)",
        "SELECT COUNT(*) FROM a WHERE (k, j) NOT IN (SELECT k, j FROM c)",
        "SELECT COUNT(*) FROM a WHERE j = 3 OR EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND w > 4)",
        "SELECT COUNT(*) FROM a, c WHERE EXISTS (SELECT 1 FROM b)",
        "SELECT COUNT(*) FROM a WHERE j = (SELECT MAX(j) FROM b WHERE b.k = a.k)",
        "SELECT COUNT(*) FROM a WHERE 10 * j < (SELECT COUNT(*) FROM b, c)",
        "SELECT COUNT(*) FROM a JOIN b ON a.k = b.k AND a.j < b.j",
        "SELECT COUNT(*) FROM a JOIN b ON a.k = b.k OR a.j = b.j",
        "SELECT COUNT(*) FROM a JOIN b ON a.k = b.k OR (a.k IS NULL AND b.k IS NULL)",
        "SELECT COUNT(*) FROM a JOIN b ON a.j BETWEEN b.k AND b.w",
        "SELECT COUNT(*) FROM a, b WHERE a.k + b.k = 3",
        "SELECT COUNT(*) FROM a, b, c WHERE a.k = b.k AND a.j + b.j = c.k",
        "SELECT COUNT(*) FROM a LEFT JOIN LATERAL (SELECT * FROM b WHERE b.k = a.k) ON true",
        "SELECT COUNT(*) FROM (SELECT DISTINCT k FROM a)",
        "SELECT SUM(x) FROM (SELECT v x FROM a JOIN b USING (k) UNION ALL SELECT j FROM c)",
        "SELECT SUM(v + w) FROM a JOIN b USING (k)",
        "SELECT SUM((v - w) * (a.j + b.j)) FROM a JOIN b USING (k)",
        "SELECT SUM(CAST(v * w AS INT)) FROM a JOIN b USING (k)",
        "SELECT SUM(w / (a.j - 1)) FILTER (WHERE a.j > b.j) FROM a JOIN b USING (k)",
        "SELECT COUNT(coalesce(v, w)) FROM a JOIN b USING (k)",
        "SELECT AVG(v) FROM a JOIN b USING (k)",
        "SELECT AVG(v + w) FROM a FULL JOIN b USING (k)"
      })
  void answersWhatIsNoSingleNetwork(String sql) {
    JoinSize join = JoinSize.of(spark, sql);
    Estimate estimate = join.estimate();
    assertThat(join.measuresLargestJoin()).isFalse();
    assertThat(estimate.exact()).isTrue();
    // Spark rounds the average of decimals to five places here.
    assertThat(estimate.value()).isCloseTo(LocalSpark.answer(spark, sql), within(1e-5));
  }

  @Test
  void answersEachOfSeveralAggregates() {
    String sql = "SELECT COUNT(*), SUM(v) total, AVG(w) total FROM a LEFT JOIN b USING (k)";
    Row truth = spark.sql(sql).first();
    Map<String, Estimate> all = JoinSize.of(spark, sql).estimateAll(Options.defaults());
    assertThat(all.keySet()).containsExactly("count(1)", "total", "total_3");
    assertThat(all.values().stream().map(Estimate::value))
        .containsExactly(
            (double) truth.getLong(0), truth.getDecimal(1).doubleValue(), truth.getDouble(2));
  }

  /** The tables a and b have 6 pairs of rows with equal k, and 25 pairs in all. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SELECT COUNT(DISTINCT a.j) FROM a JOIN b USING (k)                 | 6
          SELECT DISTINCT k FROM a JOIN b USING (k)                          | 6
          SELECT MAX(v) FROM a JOIN b USING (k)                              | 6
          SELECT k, SUM(v) s FROM a JOIN b USING (k) GROUP BY k HAVING s > 0 | 6
          SELECT * FROM a JOIN b USING (k) ORDER BY v LIMIT 3                | 6
          SELECT MAX(v), (SELECT MAX(v + w) FROM a, b) FROM a JOIN b USING (k) | 25
          SELECT k FROM a INTERSECT SELECT k FROM b                          | 5
          SELECT COUNT(*) FROM a HAVING COUNT(*) > 100                       | 0
          """)
  void givesTheLargestJoinOfAnyOtherQuery(String sql, double rows) {
    JoinSize join = JoinSize.of(spark, sql);
    assertThat(join.measuresLargestJoin()).isTrue();
    assertThat(join.estimate().value()).isEqualTo(rows);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "INSERT INTO nowhere %s",
        "INSERT OVERWRITE nowhere %s",
        "WITH unused AS (SELECT 1) INSERT INTO nowhere %s",
        "CREATE TABLE nowhere USING parquet AS %s",
        "CREATE OR REPLACE TABLE nowhere AS %s",
        "CREATE VIEW nowhere AS %s",
        "CREATE TEMP VIEW nowhere AS %s",
        "CACHE TABLE nowhere AS %s"
      })
  void sizesTheQueryOfAStatementWithoutRunningIt(String statement) {
    String sql = statement.formatted("SELECT v, w FROM a JOIN b USING (k)");
    assertThat(JoinSize.of(spark, sql).estimate().value()).isEqualTo(6);
    assertThat(Explanation.of(spark, sql, Options.defaults()).joins()).hasSize(1);
    assertThat(spark.catalog().tableExists("nowhere")).isFalse();
  }

  @Test
  void refusesWhatIsTooLargeForSpark() {
    String nested = "SELECT * FROM (".repeat(3000) + "SELECT * FROM a" + ")".repeat(3000);
    assertThatThrownBy(() -> JoinSize.of(spark, nested))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("more than 500 deep");
    String joined = "SELECT 1 FROM a" + " JOIN b USING (k)".repeat(1001);
    assertThatThrownBy(() -> JoinSize.of(spark, joined))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("the limit is 1000");
  }

  @Test
  void namesTheSettingWhenSparksAnalyzerGivesUp() {
    String sql =
        "SELECT id + 1 AS id FROM (".repeat(20) + "SELECT * FROM range(7)" + ")".repeat(20);
    SparkSession session = spark.newSession();
    assertThat(JoinSize.of(session, sql).estimate().value()).isEqualTo(7);
    session.conf().set("spark.sql.analyzer.maxIterations", 10);
    assertThatThrownBy(() -> JoinSize.of(session, sql))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("raise spark.sql.analyzer.maxIterations");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SELECT COUNT(*) FROM a JOIN b USING (k) GROUP BY k                | GROUP BY k
          SELECT * FROM a JOIN b USING (missing)                            | missing
          SELECT * FROM a JOIN b ON a.k = b.k garbage here                  | garbage
          DROP VIEW c                                                       | this was not run: DROP VIEW c
          """)
  void refusesAndQuotesWithoutRunningAJob(String sql, String quoted) throws Exception {
    JobLog log =
        JobLog.of(
            spark,
            () ->
                assertThatThrownBy(() -> JoinSize.of(spark, sql))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining(quoted));
    assertThat(log.jobs).isZero();
    assertThat(spark.catalog().tableExists("c")).isTrue();
  }

  @Test
  void countsTheRowsOfAnOuterJoinOfDataFrames() {
    Dataset<Row> joined = spark.table("a").join(spark.table("b"), "k", "left");
    assertThat(JoinSize.of(joined).estimate().value()).isEqualTo((double) joined.count());
  }

  @Test
  @Tag("slow")
  void explainsALongChainOfOuterJoins() {
    Dataset<Row> chain = spark.range(9).selectExpr("id % 3 AS k").limit(5);
    for (int join = 0; join < 60; join++) {
      chain = chain.join(spark.range(2).toDF("k"), "k", "left");
    }
    assertThat(Explanation.of(chain, Options.defaults()).joins())
        .hasSize(60)
        .allMatch(join -> join.rows().exact() && join.rows().value() == 5);
  }

  @Test
  void wideningAKeyMakesNoFalseCycle() {
    String sql = "SELECT COUNT(*) FROM a, b, c WHERE a.k = b.k AND b.k = c.k AND a.k = c.k";
    assertThat(
            JoinSize.of(spark, sql).estimate(LocalSpark.ROOMY.withMethod(Method.RECURSIVE)).value())
        .isCloseTo(LocalSpark.answer(spark, sql), within(1e-6));
  }
}
