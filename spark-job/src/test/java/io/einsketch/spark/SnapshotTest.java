package io.einsketch.spark;

import static org.apache.spark.sql.functions.udf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.testing.Connectors;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Tripwire;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every scan of one estimate sees the same rows. */
class SnapshotTest {
  private static final Random SIGNS = new Random(1);

  private static final AtomicInteger HEADS = new AtomicInteger();

  private final SparkSession spark = LocalSpark.session();
  @TempDir Path folder;

  @BeforeEach
  void registerCoin() {
    HEADS.set(0);
    spark
        .udf()
        .register(
            "coin",
            udf((UDF0<Boolean>) SnapshotTest::toss, DataTypes.BooleanType).asNondeterministic());
  }

  /** Counts its heads, so that a test knows how many rows passed. */
  private static boolean toss() {
    boolean heads = ThreadLocalRandom.current().nextInt(10) == 0;
    HEADS.addAndGet(heads ? 1 : 0);
    return heads;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "current_timestamp()",
        "localtimestamp()",
        "unix_micros(now()) + id",
        "(SELECT max(now()) FROM range(3))"
      })
  void theClockStandsStill(String time) {
    String sql =
        "WITH q AS (SELECT id, %s t FROM range(100000)) SELECT COUNT(*) FROM q a JOIN q b ON a.id ="
            + " b.id AND a.t = b.t WHERE b.id >= 10";
    assertExactly(sql.formatted(time), 99_990);
  }

  @Test
  void eachEstimateHasItsOwnClock() {
    JoinSize join = JoinSize.of(spark, "SELECT SUM(unix_micros(now())) FROM range(1)");
    assertThat(join.estimate().value()).isLessThan(join.estimate().value());
  }

  @Test
  void aCachedFrameKeepsTheTimeAtWhichItWasCached() {
    Dataset<Row> cached = spark.sql("SELECT id, unix_micros(now()) t FROM range(10)").cache();
    long then = cached.first().getLong(1);
    cached.createOrReplaceTempView("cached");
    assertExactly(
        "SELECT * FROM cached JOIN (SELECT %dL t FROM range(1) WHERE coin() OR true) USING (t)"
            .formatted(then),
        10);
    cached.unpersist();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "q a JOIN q b ON a.id = b.id",
        "q a JOIN q b ON a.id = b.id WHERE a.id >= 0",
        "q a JOIN (SELECT DISTINCT id FROM q) b ON a.id = b.id",
        "q a JOIN q b ON a.id = b.twice / 2 JOIN q c ON c.twice = b.twice",
        "q a JOIN (SELECT * FROM range(100000) WHERE id <= (SELECT max(id) FROM q)) r USING (id)"
      })
  void aRandomWithClauseIsDrawnOnce(String from) {
    int cached = spark.sparkContext().getPersistentRDDs().size();
    Estimate estimate =
        JoinSize.of(
                spark,
                "WITH q AS (SELECT id, 2 * id twice FROM range(100000) WHERE coin()) SELECT"
                    + " COUNT(*) FROM "
                    + from)
            .estimate();
    assertThat(estimate.exact()).isTrue();
    assertThat(estimate.value()).isEqualTo(HEADS.get());
    assertThat(spark.sparkContext().getPersistentRDDs().size()).isLessThanOrEqualTo(cached);
  }

  @Test
  void randomFiltersThatAreWrittenTwiceAreDrawnTwice() {
    spark.range(100_000).createOrReplaceTempView("t");
    String side = "(SELECT id FROM t WHERE coin())";
    // Binomial(100,000, 0.01), within five deviations.
    assertThat(
            JoinSize.of(spark, "SELECT * FROM %s a JOIN %1$s b USING (id)".formatted(side))
                .estimate()
                .value())
        .isCloseTo(1000, within(5 * Math.sqrt(990)));
  }

  @Test
  void rowIdsAfterAShuffleAreGivenOnce() {
    assertExactly(
        """
        WITH q AS (SELECT k, n, uuid() u FROM (SELECT id % 5000 k, count(*) n FROM range(20000) GROUP BY 1))
        SELECT * FROM q a JOIN q b ON a.u = b.u AND a.k = b.k WHERE b.n = 4\
        """,
        5000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "t TABLESAMPLE (10 PERCENT)",
        "sampled",
        "(SELECT * FROM t WHERE coin())",
        "(SELECT * FROM t WHERE rand() < 0.1)"
      })
  void samplesCanBeGroupedAndExplained(String table) {
    spark.range(2000).createOrReplaceTempView("t");
    spark.range(2000).sample(0.1).createOrReplaceTempView("sampled");
    String join = " FROM %s a JOIN range(2000) b ON a.id = b.id".formatted(table);

    GroupedEstimate groups =
        GroupedJoinSize.of(spark, "SELECT a.id, COUNT(*)" + join + " GROUP BY a.id").estimate();
    assertThat(groups.total().exact()).isTrue();
    assertThat(groups.total().value())
        .isEqualTo((double) groups.groups().count())
        .isCloseTo(200, within(5 * Math.sqrt(180)));

    Explanation explanation = Explanation.of(spark, "SELECT *" + join, Options.defaults());
    assertThat(explanation.rows().value())
        .isEqualTo(explanation.subJoins().get(List.of("a")).value());
    assertThat(explanation.hotKeys()).isEmpty();
  }

  @Test
  void theUsesOfOneSampleHaveTheSameRows() {
    Explanation explanation =
        Explanation.of(
            spark,
            "WITH q AS (SELECT id, -id m FROM range(20000) TABLESAMPLE (10 PERCENT)) SELECT * FROM q a JOIN q b ON a.id = -b.m WHERE b.id >= 0"
                .replace("range(20000)", "(SELECT * FROM range(20000))"),
            Options.defaults());
    assertThat(explanation.rows().value())
        .isPositive()
        .isEqualTo(explanation.subJoins().get(List.of("a")).value());
  }

  /** Two draws, or two readings of the clock, would hardly give the same rows. */
  @ParameterizedTest
  @ValueSource(strings = {"coin()", "pmod(hash(id, unix_micros(now())), 10) = 0"})
  void allThePartsOfAnExplanationSeeTheSameRows(String filter) {
    Explanation explanation =
        Explanation.of(
            spark,
            "SELECT * FROM (SELECT nullif(id, -1) k FROM range(100000) WHERE %s) a JOIN range(100000) b ON a.k = b.id"
                .formatted(filter),
            Options.defaults());

    PlannedJoin join = explanation.joins().get(0);
    assertThat(List.of(join.rows(), join.leftRows(), explanation.subJoins().get(List.of("a"))))
        .allMatch(Estimate::exact)
        .extracting(Estimate::value)
        .containsOnly(explanation.rows().value());

    // This is no network, so Spark's plan is all that is sized.
    PlannedJoin semi =
        Explanation.of(
                spark,
                "SELECT * FROM (SELECT nullif(id, -1) k FROM range(100000) WHERE %s) SEMI JOIN range(100000) ON k = id"
                    .formatted(filter),
                Options.defaults().withSize(1 << 20))
            .joins()
            .get(0);
    assertThat(semi.rows().exact()).isTrue();
    assertThat(semi.rows().value()).isEqualTo(semi.leftRows().value());
  }

  /** An explanation reads the cache both with and without the filters that Spark infers. */
  @Test
  void aSortedCacheMayBeReadInSeveralWays() {
    Dataset<Row> sorted =
        spark.range(100).selectExpr("nullif(id, 7) k").sortWithinPartitions("k").cache();
    try {
      assertThat(sorted.count()).isEqualTo(100);
      sorted.createOrReplaceTempView("sorted");

      PlannedJoin join =
          Explanation.of(spark, "SELECT * FROM sorted JOIN range(50) ON k = id", Options.defaults())
              .joins()
              .get(0);

      assertThat(join.rows().value()).isEqualTo(49);
    } finally {
      sorted.unpersist();
    }
  }

  /** Spark merges such subqueries, and puts them in a WITH clause above the whole plan. */
  @Test
  void subqueriesThatSparkMergesKeepTheirValues() {
    spark.range(10).write().parquet(folder.resolve("t").toString());
    spark.read().parquet(folder.resolve("t").toString()).createOrReplaceTempView("t");
    String sql =
        "SELECT * FROM t a JOIN t b ON a.id = b.id WHERE a.id > (SELECT min(id) FROM t) AND b.id <"
            + " (SELECT max(id) FROM t)";

    assertExactly(sql, 8);
    assertThat(Explanation.of(spark, sql, Options.defaults()).joins())
        .extracting(join -> join.rows().value())
        .containsExactly(8.0);
  }

  @Test
  void groupsMayDependOnTheClock() {
    GroupedEstimate groups =
        GroupedJoinSize.of(
                spark,
                "SELECT unix_micros(now()) - a.id g, unix_timestamp() - b.id h, COUNT(*) FROM"
                    + " range(5) a JOIN range(5) b ON a.id = b.id GROUP BY 1, 2")
            .estimate();
    assertThat(groups.groups().select("estimate").collectAsList())
        .hasSize(5)
        .containsOnly(RowFactory.create(1.0));
  }

  @ParameterizedTest
  @EnumSource(Method.class)
  void twoListingsOfOneFolderAreTwoTables(Method method) {
    String path = folder.resolve("t").toString();
    spark.range(10).write().parquet(path);
    Dataset<Row> before = spark.read().parquet(path);
    spark.range(5).write().mode("append").parquet(path);
    Dataset<Row> after = spark.read().parquet(path);
    assertThat(
            JoinSize.of(before.join(after, "id"))
                .estimate(LocalSpark.ROOMY.withMethod(method))
                .value())
        .isCloseTo(15, within(1e-6));
  }

  @Test
  void aPartitionAddedToACatalogTableDuringTheScansIsNotSeen() {
    spark.sql(
        "CREATE TABLE days USING parquet PARTITIONED BY (day) AS SELECT id, 1 day FROM range(100)");
    try {
      Tripwire.set(spark, () -> spark.sql("INSERT INTO days SELECT id, 2 FROM range(100)"));
      assertExactly(
          "SELECT * FROM (SELECT /*+ COALESCE(1) */ * FROM days WHERE trip(id)) a JOIN days b USING"
              + " (id)",
          100);
      assertThat(Tripwire.wasTripped()).isTrue();
    } finally {
      spark.sql("DROP TABLE days");
    }
  }

  @ParameterizedTest
  @CsvSource({"ice.t, iceberg", "versions, delta"})
  @Tag("connectors")
  void aCommitDuringTheScansIsNotSeen(String table, String format) {
    SparkSession lake = Connectors.session(folder);
    lake.sql(
        "CREATE TABLE %s USING %s AS SELECT /*+ COALESCE(1) */ id FROM range(1000)"
            .formatted(table, format));
    try {
      Tripwire.set(
          lake,
          () -> lake.sql("INSERT OVERWRITE %s SELECT id FROM range(5000, 7000)".formatted(table)));
      JoinSize join =
          JoinSize.of(
              lake,
              "SELECT * FROM %s a JOIN %1$s b ON a.id = b.id WHERE trip(a.id)".formatted(table));
      Estimate during = join.estimate();
      assertThat(Tripwire.wasTripped()).isTrue();
      assertThat(during.exact()).isTrue();
      assertThat(during.value()).isEqualTo(1000);
      assertThat(join.estimate().value()).isEqualTo(2000);
    } finally {
      lake.sql("DROP TABLE " + table);
    }
  }

  @Test
  @Tag("connectors")
  void anIcebergColumnThatOldFilesLackIsNull() {
    SparkSession lake = Connectors.session(folder);
    lake.sql("CREATE TABLE ice.t USING iceberg AS SELECT id FROM range(4)");
    lake.sql("ALTER TABLE ice.t ADD COLUMNS (s STRING, n INT, d DECIMAL(9, 2))");
    lake.sql("INSERT INTO ice.t VALUES (4, 'x', 1, 0.5)");
    for (String column : List.of("s", "n", "d")) {
      assertThat(
              JoinSize.of(
                      lake,
                      "SELECT * FROM ice.t a JOIN ice.t b ON a.%s <=> b.%1$s".formatted(column))
                  .estimate()
                  .value())
          .isEqualTo(17);
      assertThat(
              GroupedJoinSize.of(
                      lake,
                      "SELECT a.%s, COUNT(*) FROM ice.t a JOIN ice.t b ON a.id = b.id GROUP BY 1"
                          .formatted(column))
                  .estimate()
                  .groups()
                  .select("estimate")
                  .collectAsList())
          .containsExactlyInAnyOrder(RowFactory.create(4.0), RowFactory.create(1.0));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * FROM live a JOIN live b ON a.k = b.k WHERE trip(a.k) AND trip(b.k)",
        "SELECT * FROM live a JOIN live b ON a.k = b.j WHERE trip(a.k)",
        "SELECT * FROM live a JOIN live b ON a.k = b.k WHERE trip(a.k) AND b.j >= 0"
      })
  void aDatabaseThatChangesGivesNoExactAnswer(String sql) throws SQLException {
    try (Connection database = database()) {
      Tripwire.set(spark, () -> {});
      assertExactly(sql, 100);

      Tripwire.set(spark, () -> execute(database, "UPDATE live SET k = k + 1000, j = j + 1000"));
      Estimate estimate = JoinSize.of(spark, sql).estimate();
      assertThat(estimate.exact()).isFalse();
      assertThat(estimate.reason()).contains("changed between scans", "cache it");
      assertThat(estimate.suggestedSize()).isEmpty();
      assertThat(100.0).isBetween(estimate.lower(), estimate.upper());
    }
  }

  @Test
  void groupsThatAppearInADatabaseAreRefused() throws SQLException {
    try (Connection database = database()) {
      Tripwire.set(spark, () -> execute(database, "UPDATE live SET j = j + 1000"));
      GroupedJoinSize join =
          GroupedJoinSize.of(
              spark,
              "SELECT j, COUNT(*) FROM live JOIN range(100) ON k = id WHERE trip(k) GROUP BY j");
      assertThatThrownBy(join::estimate)
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("live changed between scans");
    }
  }

  /** Lasts as long as the connection, with its table as the view {@code live}. */
  private Connection database() throws SQLException {
    String url = "jdbc:h2:mem:" + UUID.randomUUID();
    Connection database = DriverManager.getConnection(url);
    execute(database, "CREATE TABLE live AS SELECT x k, x j FROM SYSTEM_RANGE(0, 99)");
    spark.read().jdbc(url, "live", new Properties()).createOrReplaceTempView("live");
    return database;
  }

  private static void execute(Connection database, String sql) {
    try (var statement = database.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private void assertExactly(String sql, double rows) {
    Estimate estimate = JoinSize.of(spark, sql).estimate();
    assertThat(estimate.value()).as(sql).isEqualTo(rows);
    assertThat(estimate.exact()).as(sql).isTrue();
  }

  @Test
  void aDataFrameThatAnEinsumIsGivenTwiceIsDrawnOnce() {
    spark
        .udf()
        .register(
            "next_sign",
            functions
                .udf((UDF0<Double>) () -> SIGNS.nextBoolean() ? 1.0 : -1.0, DataTypes.DoubleType)
                .asNondeterministic());
    Dataset<Row> signs = spark.range(100).selectExpr("id", "next_sign()");
    Estimate squares = Einsum.of("i,i->", signs, signs).evaluate().total();
    assertThat(squares.exact()).isTrue();
    assertThat(squares.value()).isEqualTo(100);
  }
}
