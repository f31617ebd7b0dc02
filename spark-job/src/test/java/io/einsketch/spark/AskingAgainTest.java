package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Options;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a session remembers from one question to the next, and what it must not. */
class AskingAgainTest {
  private static final String STAR = "SELECT COUNT(*) FROM f JOIN g USING (a) JOIN h USING (b)";
  private static final AtomicLong MODULUS = new AtomicLong();

  @TempDir static Path tables;

  private final SparkSession spark = LocalSpark.session();

  @BeforeAll
  static void writeTables() {
    write("f", 3000, "IF(id % 10 = 0, NULL, id % 40) AS a", "string(id % 7) AS b", "id AS x");
    write("g", 200, "id % 50 AS a", "id AS y");
    write("h", 30, "string(id % 5) AS b");
    // Too large to be held on the driver.
    write("large", 1_200_000, "xxhash64(id) AS k", "id % 40 AS a", "id AS x");
    write("wide", 300_000, "xxhash64(id * 2) AS k");
  }

  private static void write(String name, int rows, String... columns) {
    LocalSpark.session()
        .range(0, rows, 1, 2)
        .selectExpr(columns)
        .write()
        .parquet(tables.resolve(name).toString());
  }

  @BeforeEach
  void register() {
    for (String name : new String[] {"f", "g", "h", "large", "wide"}) {
      spark.read().parquet(tables.resolve(name).toString()).createOrReplaceTempView(name);
    }
  }

  private void assertIsRight(String sql) {
    assertThat(JoinSize.of(spark, sql).estimate().value()).isEqualTo(LocalSpark.answer(spark, sql));
  }

  private JobLog estimating(String sql) throws Exception {
    JobLog log = JobLog.of(spark, () -> JoinSize.of(spark, sql).estimate());
    assertIsRight(sql);
    return log;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        STAR,
        "SELECT COUNT(*) FROM f LEFT JOIN g ON f.a = g.a AND x < y",
        "WITH m AS (SELECT a, MAX(y) y FROM g GROUP BY a) SELECT SUM(x) FROM f JOIN m USING (a)"
            + " WHERE a IN (SELECT a FROM m WHERE y > 170)"
      })
  void theSameQuestionRunsNoJob(String sql) throws Exception {
    Runnable explaining = () -> Explanation.of(spark, sql, Options.defaults());

    assertThat(estimating(sql).jobs).isPositive();
    assertThat(estimating(sql).jobs).isZero();
    explaining.run();
    assertThat(JobLog.of(spark, explaining).jobs).isZero();
  }

  @Test
  void onlyASmallTableWhoseFilterChangedIsReadAgain() throws Exception {
    estimating(STAR);

    assertThat(estimating(STAR + " WHERE y % 3 = 0").recordsRead).isEqualTo(200);
    assertThat(estimating(STAR + " WHERE x % 3 = 0").recordsRead).isEqualTo(3000);
  }

  @Test
  void theMessageOfALargeTableServesAnotherFilterOnTheRoot() throws Exception {
    String join = "SELECT COUNT(*) FROM large JOIN wide USING (k)";

    assertThat(estimating(join).recordsRead).isEqualTo(1_500_000);
    assertThat(estimating(join + " WHERE x % 3 = 0").recordsRead).isEqualTo(1_200_000);
  }

  @Test
  void anEstimateDoesNotDependOnWhatWasAskedBefore() {
    String join = "SELECT COUNT(*) FROM large JOIN wide USING (k)";
    Options small = Options.defaults().withSize(4096);
    double first = JoinSize.of(spark, join).estimate(small.withSeed(1)).value();
    double second = JoinSize.of(spark, join).estimate(small.withSeed(2)).value();
    AskingAgainTest fresh = new AskingAgainTest();
    fresh.register();

    assertThat(second)
        .isNotEqualTo(first)
        .isEqualTo(JoinSize.of(fresh.spark, join).estimate(small.withSeed(2)).value());
  }

  @Test
  void explainReadsEachTableOnceForItsJoinsAndItsOwnRows() throws Exception {
    String sql = "SELECT DISTINCT x FROM large JOIN wide USING (k)";
    JobLog log = JobLog.of(spark, () -> Explanation.of(spark, sql, Options.defaults()));

    assertThat(Explanation.of(spark, sql, Options.defaults()).measuresLargestJoin()).isTrue();
    assertThat(log.recordsRead).isEqualTo(1_500_000);
  }

  /** The three uses of f share a scan, although only the first leaves out the NULLs of a. */
  @Test
  void usesOfATableThatDifferInTheirNullsKeepTheirOwnRows() {
    assertIsRight(
        "SELECT COUNT(*) FROM f p JOIN f q ON p.a <=> q.a JOIN f r ON q.x <=> r.x + 1 JOIN g ON p.a"
            + " = g.a");
    assertIsRight("SELECT COUNT(*) FROM f p JOIN f q ON p.x = q.x JOIN g ON p.a = g.a");
  }

  @Test
  void aQueryInOtherWordsIsExplainedInThose() {
    for (String alias : new String[] {"one", "other"}) {
      assertThat(
              Explanation.of(
                      spark.table("f").as(alias).join(spark.table("g"), "a"), Options.defaults())
                  .cheapestOrder()
                  .toString())
          .contains(alias);
    }
  }

  @Test
  void aFileThatKeepsItsNameLengthAndTimeIsSeenToChange(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("t.csv"), "1\n2\n3\n");
    FileTime time = Files.getLastModifiedTime(file);
    spark.read().schema("a LONG").csv(file.toString()).createOrReplaceTempView("t");
    String sql = "SELECT COUNT(*) FROM t p JOIN t q USING (a)";
    assertThat(JoinSize.of(spark, sql).estimate().value()).isEqualTo(3);

    Path next =
        Files.setLastModifiedTime(Files.writeString(folder.resolve("n"), "1\n1\n1\n"), time);
    Files.move(next, file, StandardCopyOption.REPLACE_EXISTING);

    assertThat(JoinSize.of(spark, sql).estimate().value()).isEqualTo(9);
  }

  @Test
  void aTableIsReadAgainAfterAnInsertAndWhenItsCacheIsDropped() {
    String sql = "SELECT COUNT(*) FROM asked_again JOIN g USING (a)";
    spark.sql("CREATE TABLE asked_again USING parquet PARTITIONED BY (p) AS SELECT 1L a, 1 p");
    try {
      assertIsRight(sql);
      spark.sql("INSERT INTO asked_again VALUES (2, 1), (2, 2)");
      assertIsRight(sql);
      spark.sql("CACHE TABLE asked_again");
      assertIsRight(sql);
      spark.sql("INSERT INTO asked_again VALUES (3, 3)");
      assertIsRight(sql);
      spark.sql("UNCACHE TABLE asked_again");
      assertIsRight(sql);
    } finally {
      spark.sql("DROP TABLE asked_again");
    }
  }

  @Test
  void aFunctionOfTheUserIsCalledAgain() {
    spark.udf().register("rest", (UDF1<Long, Long>) y -> y % MODULUS.get(), DataTypes.LongType);
    for (long modulus = 2; modulus <= 3; modulus++) {
      MODULUS.set(modulus);
      assertIsRight(STAR + " WHERE rest(y) = 0");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"current_timestamp()", "CAST('now' AS TIMESTAMP)"})
  void theClockIsReadAgain(String now) {
    String sql = "SELECT SUM(y + unix_micros(%s) %% 1000000000) FROM g WHERE y = 0".formatted(now);

    assertThat(JoinSize.of(spark, sql).estimate().value())
        .isNotEqualTo(JoinSize.of(spark, sql).estimate().value());
  }

  @Test
  void theClockOfASubqueryIsReadAgain() {
    String sql =
        "SELECT SUM(y + (SELECT MAX(unix_micros(CAST('now' AS TIMESTAMP)) % 1000000000 + y) FROM"
            + " g)) FROM g WHERE y = 0";

    assertThat(JoinSize.of(spark, sql).estimate().value())
        .isNotEqualTo(JoinSize.of(spark, sql).estimate().value());
  }

  @Test
  void sumsThatDifferInTheirRoundingAreNotTakenForOne(@TempDir Path folder) {
    spark.sql("SELECT 1L a, 0.1D p, 0.2D q, 0.3D r").write().parquet(folder + "/t");
    spark.read().parquet(folder + "/t").createOrReplaceTempView("t");

    assertIsRight("SELECT COUNT(*) FROM t JOIN g USING (a) WHERE p + q + r > 0.6D");
    assertIsRight("SELECT COUNT(*) FROM t JOIN g USING (a) WHERE r + q + p > 0.6D");
  }

  /** Spark finds a row malformed only in the columns that it parses. */
  @Test
  void rowsThatWereDroppedForAnotherColumnAreCounted(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("t.csv"), "1,1\n1,x\n");
    spark
        .read()
        .schema("a LONG, b LONG")
        .option("mode", "dropMalformed")
        .csv(file.toString())
        .createOrReplaceTempView("t");

    Explanation.of(
        spark, "SELECT 1 FROM t JOIN f ON t.a = f.a AND t.b <=> f.x", Options.defaults());
    Explanation.of(spark, "SELECT 1 FROM t p JOIN t q ON p.a = q.b", Options.defaults());

    assertIsRight("SELECT COUNT(*) FROM t JOIN f USING (a)");
    assertIsRight("SELECT COUNT(*) FROM t WHERE a IS NOT NULL");
  }

  @Test
  void sparksOrderIsExplainedAgainOnceItHasStatistics() {
    String sql = "SELECT * FROM analysed JOIN g USING (a)";
    spark.sql("CREATE TABLE analysed USING parquet AS SELECT 1L a");
    try {
      Explanation before = Explanation.of(spark, sql, Options.defaults());
      assertThat(Explanation.of(spark, sql, Options.defaults()).rows()).isSameAs(before.rows());

      spark.sql("ANALYZE TABLE analysed COMPUTE STATISTICS FOR ALL COLUMNS");

      assertThat(Explanation.of(spark, sql, Options.defaults()).rows()).isNotSameAs(before.rows());
    } finally {
      spark.sql("DROP TABLE analysed");
    }
  }

  @Test
  @Tag("slow")
  void longValuesOfGroupsCountAgainstTheMemory() throws Exception {
    long allThatIsKept = Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 16);
    String sql =
        "SELECT rpad(y, %d) AS text, COUNT(*) FROM g JOIN f USING (a) GROUP BY 1"
            .formatted(allThatIsKept / 180);
    Runnable asking = () -> GroupedJoinSize.of(spark, sql).estimate();

    asking.run();

    assertThat(JobLog.of(spark, asking).jobs).isPositive();
  }

  @Test
  void aChangedSettingIsHeeded() {
    for (String zone : new String[] {"UTC", "Asia/Kathmandu"}) {
      spark.conf().set("spark.sql.session.timeZone", zone);
      assertIsRight(STAR + " WHERE minute(timestamp_seconds(y)) < 2");
    }
  }
}
