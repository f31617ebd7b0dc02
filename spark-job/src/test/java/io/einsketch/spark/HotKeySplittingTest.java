package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterators;
import io.einsketch.Options;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.SameResults;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HotKeySplittingTest {
  private static final String RULE = "spark.einsketch.splitHotKeys.enabled";
  private static final String THRESHOLD = "spark.sql.autoBroadcastJoinThreshold";
  private static final List<String> TYPES = List.of("INNER", "LEFT", "RIGHT", "FULL");
  private static final List<String> KEYS =
      List.of("%s", "STRING(%s)", "%s * -0D", "date_add(DATE'2026-01-01', %s)", "%s / 4BD");
  private static final List<String> CONDITIONS =
      List.of(
          "a.k = b.k",
          "a.k <=> b.k",
          "a.k = b.k AND a.j = b.j",
          "a.k = b.k AND a.id < b.id",
          "a.k = b.k AND a.j <=> b.j AND a.id > 9");

  private final SparkSession spark = LocalSpark.withExtension();

  @Test
  void aFewRandomJoinsGiveTheSameRows() {
    assertThat(IntStream.range(0, 4).filter(this::checkRandomJoin).count()).isGreaterThan(2);
  }

  @Test
  @Tag("slow")
  void manyRandomJoinsGiveTheSameRows() {
    assertThat(IntStream.range(4, 32).filter(this::checkRandomJoin).count()).isGreaterThan(20);
  }

  private boolean checkRandomJoin(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    spark.conf().set("spark.sql.ansi.enabled", random.nextBoolean());
    spark.conf().set("spark.sql.shuffle.partitions", 6);
    spark.conf().set(THRESHOLD, random.nextInt(5) == 0 ? "10MB" : "-1");
    String key = KEYS.get(random.nextInt(KEYS.size()));
    for (String table : List.of("a", "b")) {
      String skewed =
          "CASE WHEN id < %d THEN 0 WHEN id > %d THEN NULL ELSE INT(id) END"
              .formatted(random.nextInt(25), random.nextInt(25, 45));
      spark
          .range(0, 45, 1, 2)
          .selectExpr(key.formatted(skewed) + " AS k", "IF(id % 7 = 0, NULL, 1) AS j", "id")
          .createOrReplaceTempView(table);
    }
    return SameResults.check(
        spark,
        RULE,
        "SELECT * FROM a %s JOIN b ON %s"
                .formatted(
                    TYPES.get(seed % TYPES.size()),
                    CONDITIONS.get(random.nextInt(CONDITIONS.size())))
            + (random.nextInt(3) == 0 ? " LEFT JOIN a AS c ON c.id = b.j" : ""));
  }

  /** A cache skips batches by their least and greatest value, and NaN is neither. */
  @Test
  void aHotNaNOfACachedTableKeepsItsRows() {
    spark.conf().set(THRESHOLD, -1);
    spark.sql(
        "CACHE TABLE t AS SELECT IF(id < 30, DOUBLE('NaN'), id) AS k FROM range(0, 40, 1, 1)");
    try {
      assertThat(SameResults.check(spark, RULE, "SELECT k FROM t a JOIN t b USING (k)")).isTrue();
    } finally {
      spark.sql("UNCACHE TABLE t");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * FROM (SELECT id, id % 1 AS k FROM range(40)) a FULL JOIN VALUES (0L, 50, 1), (0L,"
            + " -1, 0) b(k, id, z) ON a.k = b.k AND a.id < b.id AND 10 / z > 1",
        "SELECT COUNT(b.id) FROM (SELECT BIGINT(s) AS k FROM (SELECT id, IF(id = 0, 'x', '1') AS s"
            + " FROM range(3000000)) JOIN range(1, 3000000) USING (id)) a LEFT JOIN range(10) b ON"
            + " a.k = b.id"
      })
  void nothingIsComputedOnRowsThatWouldMakeItFail(String sql) {
    spark.conf().set("spark.sql.ansi.enabled", true);
    spark.conf().set(THRESHOLD, -1);

    assertThat(spark.sql(sql).collectAsList()).isNotEmpty();
    SameResults.check(spark, RULE, sql);
  }

  /** Spark deals rows out by their bytes, so a task that ran again would deal them otherwise. */
  @Test
  void rowsThatChangeWhenTheyAreReadAgainAreNotDealtOut() {
    spark
        .udf()
        .register(
            "draw",
            functions.udf((UDF0<Double>) Math::random, DataTypes.DoubleType).asNondeterministic());
    spark.conf().set(RULE, "always");
    String sql = "SELECT * FROM (SELECT id %% 2 AS k, %s FROM range(40)) JOIN range(2) ON k = id";

    assertThat(spark.sql(sql.formatted("1")).queryExecution().optimizedPlan().toString())
        .contains("Repartition");
    assertThat(spark.sql(sql.formatted("draw()")).queryExecution().optimizedPlan().toString())
        .doesNotContain("Repartition");
  }

  /** The share of a query's rows that its busiest task makes. */
  private double busiestShare(String sql) {
    List<Long> rows =
        spark
            .sql(sql)
            .queryExecution()
            .toRdd()
            .toJavaRDD()
            .mapPartitions(part -> List.of((long) Iterators.size(part)).iterator())
            .collect();
    return (double) Collections.max(rows) / (double) rows.stream().mapToLong(Long::longValue).sum();
  }

  @ParameterizedTest
  @CsvSource({"10MB, INNER", "-1, INNER", "-1, FULL"})
  void noTaskMakesTwiceItsShareOfAJoinThatExplodes(String threshold, String type) {
    spark.conf().set("spark.einsketch.optimize.enabled", true);
    spark.conf().set("spark.sql.shuffle.partitions", 16);
    spark.conf().set(THRESHOLD, threshold);
    spark
        .range(0, 30_000, 1, 1)
        .selectExpr("IF(id < 8000, -1, id % 100) AS k")
        .createOrReplaceTempView("t");
    assertThat(busiestShare("SELECT a.k FROM t a %s JOIN t b USING (k)".formatted(type)))
        .isLessThan(2.0 / 16);
  }

  @Test
  void aJoinThatGroupingWouldNotShrinkIsStillSpread() {
    spark.conf().set("spark.sql.shuffle.partitions", 16);
    spark.conf().set("spark.einsketch.optimize.enabled", true);
    spark.conf().set(THRESHOLD, -1);
    spark
        .range(0, 30_000, 1, 1)
        .selectExpr("IF(id < 8000, -1, id % 100) AS k", "id", "id % 7 AS day")
        .createOrReplaceTempView("t");
    String sql = "SELECT MAX(atan2(a.%1$s, b.%1$s)) FROM t a JOIN t b USING (k)";
    assertThat(spark.sql(sql.formatted("id")).queryExecution().optimizedPlan().toString())
        .contains("Repartition")
        .containsOnlyOnce("Aggregate");
    assertThat(spark.sql(sql.formatted("day")).queryExecution().optimizedPlan().toString())
        .doesNotContain("Repartition")
        .contains("Aggregate [k#");
  }

  @Test
  void theNullKeysOfAnOuterJoinAreNotSentToOneTask() {
    spark.conf().set("spark.sql.shuffle.partitions", 16);
    spark.conf().set(THRESHOLD, -1);
    spark
        .range(0, 3_200_000, 1, 16)
        .selectExpr("IF(id % 5 < 3, NULL, id % 1000) AS k")
        .createOrReplaceTempView("facts");
    String sql = "SELECT k, id FROM facts LEFT JOIN range(1000) ON k = id";
    Explanation explanation = Explanation.of(spark, sql, Options.defaults());
    assertThat(explanation.joins().get(0).busiestTaskShare()).contains(0.6);
    assertThat(explanation.cures()).singleElement().asString().contains("spreading");

    spark.conf().set(RULE, true);
    spark.conf().set("spark.sql.adaptive.coalescePartitions.enabled", false);
    assertThat(busiestShare(sql)).isLessThan(2.0 / 16);
  }
}
