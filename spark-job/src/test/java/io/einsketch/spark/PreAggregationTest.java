package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.einsketch.Options;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import io.einsketch.testing.SameResults;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PreAggregationTest {
  private static final String RULE = "spark.einsketch.preAggregate.enabled";
  private static final String OPTIMIZE = "spark.einsketch.optimize.enabled";

  /** In each, X and Y stand for any two of the query's tables. */
  private static final List<String> AGGREGATES =
      List.of(
          "COUNT(*)",
          "COUNT(X.i)",
          "COUNT(X.s, Y.d)",
          "COUNT(DISTINCT X.s)",
          "COUNT(DISTINCT X.i + Y.i)",
          "SUM(X.i)",
          "SUM(X.big)",
          "SUM(X.d)",
          "SUM(X.cents)",
          "SUM(X.money)",
          "SUM(X.wide)",
          "SUM(DISTINCT X.i)",
          "AVG(X.i)",
          "AVG(X.cents)",
          "AVG(X.money)",
          "AVG(X.wide)",
          "AVG(X.d * Y.i)",
          "AVG(X.big * Y.big)",
          "MIN(X.s)",
          "MAX(X.d)",
          "MAX(X.i - Y.i)",
          "MIN(COALESCE(X.i, -5))",
          "SUM(X.i * Y.i)",
          "SUM(X.big * Y.i)",
          "SUM(X.d * Y.d)",
          "SUM(X.d * (1 - Y.d))",
          "SUM((X.d + Y.d) * Y.d)",
          "SUM(X.cents * Y.money)",
          "SUM(X.money * (1 - Y.cents))",
          "SUM(X.wide * Y.i)",
          "SUM(X.money + Y.i)",
          "SUM(X.i - Y.i + 1)",
          "SUM(INT(X.big % 2000000000) * Y.i)",
          "SUM(COALESCE(X.i, 7))",
          "SUM(2)",
          "SUM(X.i / Y.i) FILTER (WHERE Y.i <> 0)",
          "SUM(12 DIV X.i)",
          "SUM(INT(X.s))",
          "AVG(X.money / Y.cents) FILTER (WHERE Y.cents > 0)",
          "COUNT(*) FILTER (WHERE X.i > Y.i)",
          "SUM(X.i) FILTER (WHERE Y.s = '1')",
          "SUM(IF(X.i IS NULL, Y.cents, 0))",
          "COUNT(DISTINCT X.i) FILTER (WHERE Y.i > 0)",
          "SUM(X.i) / COUNT(*) + 1");

  private static final List<String> GROUPS =
      List.of("X.s", "X.k", "X.i % 2", "X.i IS NULL", "X.i < Y.i", "X.d", "upper(X.s)");
  private static final List<String> TYPES =
      List.of("", "", "", "", "LEFT", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI");
  private static final List<String> CONDITIONS =
      List.of(
          "X.k = Y.k",
          "X.k = Y.k",
          "X.j = Y.k",
          "X.k <=> Y.k",
          "X.k = Y.k AND Z.j = Y.j",
          "X.k = Y.j AND X.i <= Y.i",
          "X.k + 1 = Y.k",
          "X.i < Y.i");

  private final SparkSession spark = LocalSpark.withExtension();

  @Test
  void aFewRandomQueriesGiveTheSameRows() {
    assertThat(IntStream.range(0, 8).filter(this::checkRandomQuery).count()).isGreaterThan(4);
  }

  @Test
  @Tag("slow")
  void manyRandomQueriesGiveTheSameRows() {
    int queries = Integer.getInteger("einsketch.queries", 70);
    assertThat(IntStream.range(8, 8 + queries).filter(this::checkRandomQuery).count())
        .isGreaterThan(queries / 2);
  }

  private boolean checkRandomQuery(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    spark.conf().set("spark.sql.ansi.enabled", seed % 2 == 0);
    spark.conf().set("spark.sql.adaptive.enabled", seed % 5 == 0);
    List<String> tables = new ArrayList<>();
    StringBuilder from = new StringBuilder();
    for (int count = 2 + random.nextInt(3), number = 0; number < count; number++) {
      String table = "t" + number;
      register(table, random);
      String type = number == 0 ? "" : pick(TYPES, random);
      from.append(
          number == 0
              ? table
              : " %s JOIN %s ON %s"
                  .formatted(
                      type,
                      table,
                      over(pick(CONDITIONS, random).replace("Y", table), tables, random)));
      if (!type.matches("SEMI|ANTI")) {
        tables.add(table);
      }
    }
    List<String> groups = some(GROUPS, random.nextInt(3), tables, random);
    List<String> selected = new ArrayList<>(groups);
    selected.addAll(some(AGGREGATES, random.nextInt(groups.isEmpty() ? 1 : 0, 5), tables, random));
    return SameResults.check(
        spark,
        RULE,
        "SELECT %s FROM %s %s %s"
            .formatted(
                String.join(", ", selected),
                from,
                random.nextInt(4) == 0 ? over("WHERE X.i IS NULL OR Y.i < 3", tables, random) : "",
                groups.isEmpty() ? "" : "GROUP BY " + String.join(", ", groups)));
  }

  /** The last two rows match nothing by their keys, and would overflow or fail if they did. */
  private void register(String table, SplittableRandom random) {
    int rows = random.nextInt(12) == 0 ? 0 : 12;
    long lonely = 100 + 10L * random.nextInt(1000);
    List<Row> cells = new ArrayList<>();
    for (int row = 0; row < rows; row++) {
      Supplier<String> small =
          () -> random.nextInt(7) == 0 ? null : String.valueOf(random.nextInt(-1, 3));
      String odd =
          random.nextInt(25) == 0
              ? pick(List.of("NaN", "Infinity", "-Infinity"), random)
              : small.get();
      cells.add(
          row < 10
              ? RowFactory.create(
                  small.get(),
                  small.get(),
                  small.get(),
                  String.valueOf(random.nextLong(1L << 40)),
                  odd,
                  small.get(),
                  small.get())
              : RowFactory.create(
                  String.valueOf(lonely),
                  String.valueOf(-lonely),
                  "0",
                  String.valueOf(Long.MAX_VALUE),
                  "1",
                  "x",
                  "9e27"));
    }
    spark
        .createDataFrame(
            JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(cells, 2),
            StructType.fromDDL(
                "k STRING, j STRING, i STRING, big STRING, d STRING, s STRING, m STRING"))
        .selectExpr(
            "INT(k) AS k",
            "BIGINT(j) AS j",
            "INT(i) AS i",
            "BIGINT(big) AS big",
            "DOUBLE(d) / 4 AS d",
            "s",
            "CAST(INT(i) * 1.37 AS DECIMAL(7, 2)) AS cents",
            "CAST(BIGINT(big) % 100000 / 7 AS DECIMAL(20, 4)) AS money",
            "CAST(m AS DECIMAL(38, 10)) AS wide")
        .createOrReplaceTempView(table);
  }

  private static List<String> some(
      List<String> forms, int count, List<String> tables, SplittableRandom random) {
    return Stream.generate(() -> over(pick(forms, random), tables, random)).limit(count).toList();
  }

  private static String over(String form, List<String> tables, SplittableRandom random) {
    return form.replace("X.", pick(tables, random) + ".")
        .replace("Y.", pick(tables, random) + ".")
        .replace("Z.", pick(tables, random) + ".");
  }

  private static String pick(List<String> choices, SplittableRandom random) {
    return choices.get(random.nextInt(choices.size()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT AVG(a.ns - a.first), AVG(a.ns - b.first), AVG((a.ns - b.ns) * (a.ns - b.ns)) FROM t"
            + " a JOIN t b USING (k)",
        "SELECT SUM((a.ns - b.ns) * (a.ns - b.ns)), SUM(a.ns - b.first), SUM(DOUBLE(a.ns -"
            + " b.first)) FROM t a JOIN t b USING (k)",
        "SELECT SUM(pow(a.zero, b.k - 3)) FROM t a JOIN t b USING (k) WHERE k = 0",
        "SELECT g, h, COUNT(*) FROM (SELECT k AS i, ns AS g FROM t JOIN range(2) ON k = id) JOIN"
            + " (SELECT k AS j, ns AS h FROM t JOIN range(2) ON k = id) ON i = j GROUP BY 1, 2",
        "SELECT 'all' AS g, ROUND(SUM(a.k / 3)) FROM t a JOIN t b USING (k) GROUP BY 1",
        "SELECT g, SUM(IF(x < 0, 1 / 0, x)) FROM VALUES (1, 1), (1, 2), (2, -1) a(k, x) JOIN VALUES"
            + " (1, 1), (1, 2) b(k, g) USING (k) GROUP BY g",
        "SELECT MAX(CONCAT(STRING(zeros), b.k)) FROM t b JOIN VALUES (0, array(DOUBLE('-0.0'))),"
            + " (0, array(DOUBLE('-0.0'))) a(k, zeros) USING (k)",
        "SELECT MAX(x) FROM chained"
      })
  void hardQueriesGiveTheSameRows(String sql) {
    spark.conf().set("spark.sql.ansi.enabled", true);
    spark
        .sql(
            "SELECT id % 2 AS k, 1700000000000000000 + id % 5 AS ns, 1699999999999999999 + id % 3"
                + " AS first, -0D * id AS zero FROM range(40)")
        .createOrReplaceTempView("t");
    Dataset<Row> chained = spark.sql("SELECT k, a.ns AS x FROM t a JOIN t b USING (k)");
    for (int step = 0; step < 25; step++) {
      chained = chained.withColumn("x", functions.expr("IF(x > 1, x - 1, x)"));
    }
    chained.createOrReplaceTempView("chained");
    assertThat(spark.sql(sql).collectAsList()).isNotEmpty();
    SameResults.check(spark, RULE, sql);
  }

  private void registerShop() {
    spark
        .sql("SELECT id % 2 AS user, id % 30 AS day FROM range(600000)")
        .createOrReplaceTempView("clicks");
    spark
        .sql("SELECT id % 2 AS user, id % 7 AS day, 3 AS amount FROM range(420000)")
        .createOrReplaceTempView("orders");
  }

  @Test
  void theGuardNamesTheSettingThatGetsTheAnswer() {
    registerShop();
    String sql =
        "SELECT c.day, o.day, SUM(amount) FROM clicks c JOIN orders o USING (user) GROUP BY 1, 2"
            + " ORDER BY 1, 2";
    spark.conf().set("spark.einsketch.guard.maxRows", "1e9");
    assertThatThrownBy(() -> spark.sql(sql).collectAsList())
        .hasMessageContaining("SET " + OPTIMIZE + " = true");
    assertThat(Explanation.of(spark, sql, Options.defaults()).cures())
        .singleElement()
        .asString()
        .contains("SET " + OPTIMIZE + " = true");
    assertThatThrownBy(
            () -> spark.sql("SELECT * FROM clicks JOIN orders USING (user)").collectAsList())
        .hasMessageNotContaining(OPTIMIZE);

    spark.conf().set(OPTIMIZE, true);
    String log =
        Log.of(
            () ->
                assertThat(spark.sql(sql).collectAsList())
                    .hasSize(210)
                    .startsWith(RowFactory.create(0L, 0L, 3L * 20_000 * 30_000)));
    assertThat(log.lines())
        .singleElement()
        .asString()
        .contains(
            "clicks AS c with orders AS o", "126,000,000,000 rows; now no join makes more than");
    assertThat(spark.table("clicks").join(spark.table("orders"), "user").count())
        .isEqualTo(126_000_000_000L);

    spark.conf().set(RULE, false);
    assertThatThrownBy(() -> spark.sql(sql).collectAsList())
        .hasMessageContaining("SET " + RULE + " = true");
  }

  @Test
  void aHealthyJoinAndAnUnknownFunctionAreLeftAlone() {
    registerShop();
    spark.conf().set(RULE, true);
    for (String sql :
        List.of(
            "SELECT COUNT(*) FROM clicks JOIN range(2) ON user = id",
            "SELECT percentile(amount, 0.5) FROM clicks JOIN orders USING (user)")) {
      assertThat(Log.of(() -> spark.sql(sql).queryExecution().optimizedPlan())).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({"COUNT(*), false", "SUM(a.day + 1), true"})
  void aTotalThatDoesNotFitIsAnErrorAndNoWrappedNumber(String aggregate, boolean ansi) {
    registerShop();
    spark.conf().set(OPTIMIZE, true);
    spark.conf().set("spark.sql.ansi.enabled", ansi);
    String sql =
        "SELECT %s FROM clicks a JOIN clicks USING (user) JOIN orders USING (user) JOIN orders USING (user)"
            .formatted(aggregate);
    assertThatThrownBy(() -> spark.sql(sql).collectAsList())
        .hasMessageContaining("ARITHMETIC_OVERFLOW");
    assertThat(
            spark
                .sql(sql + " JOIN (SELECT id + 5 AS user FROM range(9)) USING (user)")
                .collectAsList())
        .hasSize(1);
  }

  @Test
  void aCheckCountsTheRowsOfAnEarlierJoinThatExplodes() {
    registerShop();
    assertThat(
            JoinCheck.of(
                    spark,
                    "SELECT SUM(amount) FROM clicks c JOIN orders USING (user) LEFT JOIN range(29)"
                        + " ON c.day = id")
                .joins())
        .map(CheckedJoin::rows, CheckedJoin::leftUnmatched)
        .containsExactly(tuple(126_000_000_000L, 0L), tuple(126_000_000_000L, 4_200_000_000L));
  }
}
