package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.BadInputException;
import io.einsketch.Method;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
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
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SELECT COUNT(*) FROM a LEFT JOIN b ON a.k = b.k                   | LEFT JOIN b ON a.k = b.k
          SELECT COUNT(*) FROM a FULL JOIN b USING (k) JOIN c USING (k)     | FULL JOIN b USING (k)
          SELECT COUNT(*) FROM a SEMI JOIN b ON a.k = b.k                   | SEMI JOIN b ON a.k = b.k
          SELECT COUNT(*) FROM a ANTI JOIN b ON a.k = b.k                   | ANTI JOIN b ON a.k = b.k
          SELECT COUNT(*) FROM a WHERE k IN (SELECT k FROM b)               | IN (SELECT k FROM b)
          SELECT COUNT(*) FROM a, c WHERE EXISTS (SELECT 1 FROM b)          | EXISTS (SELECT 1 FROM b)
          SELECT * FROM a WHERE j = (SELECT MAX(j) FROM b WHERE b.k = a.k)  | WHERE b.k = a.k
          SELECT * FROM a WHERE j < (SELECT COUNT(*) FROM b, c)             | FROM b, c
          SELECT COUNT(*) FROM a JOIN b ON a.k = b.k AND a.j < b.j          | a.j < b.j
          SELECT COUNT(*) FROM a JOIN b ON a.k = b.k OR a.j = b.j           | a.k = b.k OR a.j = b.j
          SELECT COUNT(*) FROM a, b WHERE a.k + b.k = 3                     | a.k + b.k = 3
          SELECT COUNT(*) FROM a JOIN b USING (k) WHERE rand() < 0.5        | rand() < 0.5
          SELECT COUNT(DISTINCT a.j) FROM a JOIN b USING (k)                | COUNT(DISTINCT a.j)
          SELECT DISTINCT k FROM a JOIN b USING (k)                         | SELECT DISTINCT k
          SELECT COUNT(*) FROM (SELECT DISTINCT k FROM a)                   | SELECT DISTINCT k
          SELECT SUM(v + w) FROM a JOIN b USING (k)                         | SUM(v + w)
          SELECT SUM(CAST(v * w AS INT)) FROM a JOIN b USING (k)            | CAST(v * w AS INT)
          SELECT COUNT(coalesce(v, w)) FROM a JOIN b USING (k)              | COUNT(coalesce(v, w))
          SELECT AVG(v) FROM a JOIN b USING (k)                             | AVG(v)
          SELECT COUNT(*), SUM(v) FROM a JOIN b USING (k)                   | SUM(v)
          SELECT COUNT(*) FROM a JOIN b USING (k) GROUP BY k                | GROUP BY k
          SELECT COUNT(*) FROM a HAVING COUNT(*) > 100                      | HAVING
          SELECT * FROM a JOIN b USING (k) LIMIT 3                          | LIMIT 3
          SELECT * FROM a LEFT JOIN LATERAL (SELECT * FROM b) ON true       | LATERAL
          SELECT COUNT(*) FROM a JOIN b USING (k) LIMIT 0                   | LIMIT 0
          SELECT k FROM a INTERSECT SELECT k FROM b                         | INTERSECT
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
  void refusesAnOuterJoinOfDataFrames() {
    assertThatThrownBy(() -> JoinSize.of(spark.table("a").join(spark.table("b"), "k", "left")))
        .hasMessageContaining("LEFT OUTER join");
  }

  @Test
  void wideningAKeyMakesNoFalseCycle() {
    String sql = "SELECT COUNT(*) FROM a, b, c WHERE a.k = b.k AND b.k = c.k AND a.k = c.k";
    assertThat(
            JoinSize.of(spark, sql).estimate(LocalSpark.ROOMY.withMethod(Method.RECURSIVE)).value())
        .isCloseTo(LocalSpark.answer(spark, sql), within(1e-6));
  }
}
