package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.Options;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import io.einsketch.testing.SameResults;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RangeBinningTest {
  private static final String RULE = "spark.einsketch.binRanges.enabled";

  /**
   * @param usual makes a value of a small integer
   * @param edges values at the ends of the type's range
   * @param step a distance between two values
   */
  private record Type(String name, String usual, List<String> edges, String step) {}

  private static final List<Type> TYPES =
      List.of(
          new Type(
              "INT",
              "%s",
              List.of("-2147483648", "2147483647", "2147483645", "1073741824", "-1073741824"),
              "3"),
          new Type(
              "BIGINT",
              "9007199254740990 + %s",
              List.of("-9223372036854775808", "9223372036854775807", "-1"),
              "3"),
          new Type("DECIMAL(38, 10)", "%s / 8", List.of("9e27", "-9e27", "1e-10"), "0.375"),
          new Type(
              "DOUBLE",
              "%s / 10",
              List.of("NaN", "Infinity", "-Infinity", "-0.0", "1.7e308", "-1.7e308", "4.9e-324"),
              "0.3D"),
          new Type("FLOAT", "%s / 10", List.of("NaN", "Infinity", "-Infinity", "3e38"), "0.3D"),
          new Type(
              "DATE", "date_add(DATE'1970-01-01', %s)", List.of("0001-01-01", "9999-12-31"), "3"),
          new Type(
              "TIMESTAMP",
              "timestamp_seconds(%s)",
              List.of("0001-01-01", "9999-12-31 23:59:59.999999"),
              "INTERVAL 3 SECONDS"));

  /** D stands for a distance. */
  private static final List<String> CONDITIONS =
      List.of(
          "a.lo BETWEEN b.lo AND b.hi",
          "b.lo > a.lo AND b.lo < a.hi",
          "a.lo >= b.lo AND (a.lo < b.hi OR b.hi IS NULL)",
          "(b.lo IS NULL OR b.lo <= a.lo) AND (b.hi IS NULL OR a.lo <= b.hi)",
          "a.lo <= b.hi AND b.lo < a.hi",
          "(a.lo >= b.lo OR a.lo IS NULL) AND (a.lo <= b.hi OR b.hi IS NULL)",
          "(a.lo <= b.hi OR b.hi IS NULL) AND (b.lo <= a.hi OR a.hi IS NULL)",
          "a.lo BETWEEN b.lo - D AND b.lo + D",
          "abs(a.lo - b.lo) <= D",
          "b.lo - a.lo BETWEEN -D AND D",
          "a.lo - b.lo > -D AND a.lo <= b.hi");

  private static final List<String> JOINS =
      List.of(
          "a JOIN b ON %s",
          "a LEFT JOIN b ON %s",
          "a SEMI JOIN b ON %s",
          "a ANTI JOIN b ON %s",
          "a RIGHT JOIN b ON %s",
          "a WHERE NOT EXISTS (SELECT 1 FROM b WHERE %s)");

  private final SparkSession spark = LocalSpark.withExtension();

  @Test
  void aFewRandomJoinsGiveTheSameRows() {
    assertThat(IntStream.range(0, 8).filter(this::checkRandomJoin).count()).isGreaterThan(4);
  }

  @Test
  @Tag("slow")
  void manyRandomJoinsGiveTheSameRows() {
    int joins = Integer.getInteger("einsketch.queries", 62);
    assertThat(IntStream.range(8, 8 + joins).filter(this::checkRandomJoin).count())
        .isGreaterThan(joins / 2);
  }

  private boolean checkRandomJoin(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    spark.conf().set("spark.sql.ansi.enabled", random.nextInt(3) == 0);
    spark.conf().set("spark.sql.adaptive.enabled", seed % 4 == 0);
    Type type = TYPES.get(seed % TYPES.size());
    register("a", type, random);
    register("b", type, random);
    String condition = CONDITIONS.get(seed % CONDITIONS.size()).replaceAll("\\bD\\b", type.step);
    if (type.name.equals("DATE")) {
      condition = condition.replaceAll("(\\w\\.lo) - (\\w\\.lo)", "datediff($1, $2)");
    }
    String from =
        JOINS
            .get(random.nextInt(JOINS.size()))
            .formatted(condition + (random.nextInt(3) == 0 ? " AND a.k = b.k" : ""));
    return SameResults.check(spark, RULE, "SELECT * FROM " + from);
  }

  /** Some spans are empty or reversed, and some rows are there twice. */
  private void register(String table, Type type, SplittableRandom random) {
    List<Row> rows = new ArrayList<>();
    for (int row = 0; row < 40; row++) {
      int low = random.nextInt(-12, 12);
      Supplier<String> edge =
          () -> random.nextInt(6) == 0 ? type.edges.get(random.nextInt(type.edges.size())) : null;
      rows.add(
          RowFactory.create(
              row % 2,
              random.nextInt(12) == 0 ? null : low,
              random.nextInt(8) == 0 ? null : low + random.nextInt(-2, 6),
              edge.get(),
              edge.get()));
    }
    rows.addAll(List.copyOf(rows.subList(0, 4)));
    String end = "COALESCE(CAST(%2$s_edge AS %1$s), CAST(%3$s AS %1$s)) AS %2$s";
    spark
        .createDataFrame(
            JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(rows, 2),
            StructType.fromDDL("k INT, lo INT, hi INT, lo_edge STRING, hi_edge STRING"))
        .selectExpr(
            "k",
            end.formatted(type.name, "lo", type.usual.formatted("lo")),
            end.formatted(type.name, "hi", type.usual.formatted("hi")))
        .localCheckpoint()
        .createOrReplaceTempView(table);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "VALUES (1, 1, 5, 1), (2, 1, 5, 0) a(k, lo, hi, z) LEFT JOIN VALUES (1, 2), (1, 3) b(k, p)"
            + " ON a.k = b.k AND p BETWEEN lo AND hi AND 10 / z > 1",
        "VALUES (DOUBLE('-0.0'), 5D), (1D, 5D) a(lo, hi) LEFT JOIN VALUES (1D), (2D) b(p) ON p"
            + " BETWEEN lo AND hi AND concat(lo, p) LIKE '-%'"
      })
  void aKeptSideMeetsItsConditionsAsItDidBefore(String from) {
    spark.conf().set("spark.sql.ansi.enabled", true);

    assertThat(spark.sql("SELECT * FROM " + from).collectAsList()).isNotEmpty();
    SameResults.check(spark, RULE, "SELECT * FROM " + from);
  }

  @Test
  void theGuardStopsAJoinOfTooManyPairsAndNamesItsCure() {
    spark.range(400_000).toDF("time").createOrReplaceTempView("events");
    spark
        .range(0, 400_000, 4)
        .selectExpr("id AS start", "IF(id = 0, NULL, id + 1) AS finish")
        .createOrReplaceTempView("visits");
    String sql =
        "SELECT COUNT(*) FROM events JOIN visits ON time >= start AND (time <= finish OR finish IS"
            + " NULL)";
    spark.conf().set("spark.einsketch.guard.maxRows", "1e8");
    assertThatThrownBy(() -> spark.sql(sql).collectAsList())
        .hasMessageContainingAll(
            "would test 40,000,000,000 pairs of rows (exact), above the limit of 10,000,000,000",
            "bins of the range",
            "SET spark.einsketch.guard.maxPairs = 40000000000");
    Explanation explanation = Explanation.of(spark, sql, Options.defaults());
    assertThat(explanation.joins().get(0).pairs().orElseThrow().value()).isEqualTo(4e10);
    assertThat(explanation.cures()).singleElement().asString().contains("bins of the range");

    spark.conf().set("spark.einsketch.optimize.enabled", true);
    assertThat(
            Log.of(
                () ->
                    assertThat(spark.sql(sql).first().getLong(0)).isEqualTo(400_000 + 2 * 99_999)))
        .contains("the inner join of events with visits", "and not 40,000,000,000");
  }

  @Test
  void aSemiJoinThatFindsItsPartnersAtOnceIsLeftAlone() {
    spark.range(100_000).selectExpr("id AS lo", "id + 5000 AS hi").createOrReplaceTempView("spans");
    spark.conf().set(RULE, true);
    String sql =
        "SELECT * FROM spans WHERE EXISTS (SELECT 1 FROM range(100000) WHERE id BETWEEN lo AND %s)";
    assertThat(Log.of(() -> spark.sql(sql.formatted("hi")).queryExecution().optimizedPlan()))
        .isEmpty();
    assertThat(Log.of(() -> spark.sql(sql.formatted("hi - 5000")).queryExecution().optimizedPlan()))
        .contains("bins");
  }

  @Test
  void theGuardAllowsForASemiJoinThatFindsItsPartnersAtOnce() {
    spark.range(20_000).selectExpr("id % 2 AS k", "id").createOrReplaceTempView("t");
    spark.conf().set("spark.einsketch.guard.maxPairs", "1e7");
    assertThat(spark.sql("SELECT * FROM t a SEMI JOIN t b ON a.k = b.k AND a.id <> b.id").count())
        .isEqualTo(20_000);
    assertThatThrownBy(
            () ->
                spark
                    .sql("SELECT * FROM t a ANTI JOIN t b ON a.k = b.k AND a.id + b.id < 0")
                    .count())
        .hasMessageContainingAll("200,000,000 pairs", "add an equality");
  }
}
