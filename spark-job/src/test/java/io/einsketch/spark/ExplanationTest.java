package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.testing.LocalSpark;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExplanationTest {
  private final SparkSession spark = LocalSpark.session();

  @BeforeEach
  void tables() {
    spark
        .range(300)
        .selectExpr(
            "if(id < 40, '', string(id)) AS user",
            "nullif(id % 20, 3) AS item",
            "id % 7 AS `unit price`")
        .createOrReplaceTempView("orders");
    spark
        .range(400)
        .selectExpr("if(id < 50, '', string(id)) AS user", "id % 5 AS page")
        .createOrReplaceTempView("clicks");
    spark
        .range(20)
        .selectExpr("nullif(int(id), 3) AS item", "id % 10 AS shelf")
        .createOrReplaceTempView("items");
  }

  @Test
  void aHotKeysShareOfAnOuterJoinCountsTheUnmatchedRows() {
    String sql =
        "SELECT * FROM (SELECT if(id < 50, -1, id) k FROM range(1000)) a LEFT JOIN (SELECT if(id <"
            + " 50, -1, -id) k FROM range(60)) b USING (k)";
    PlannedJoin join = Explanation.of(spark, sql, Options.defaults()).joins().get(0);
    assertThat(join.rows().value()).isEqualTo(50 * 50 + 950);
    assertThat(join.hotKeys()).map(Explanation.HotKey::share).containsExactly(2500.0 / 3450);
  }

  @Test
  void sizesAJoinWhoseKeyIsMadeFromTwoTables() {
    String sql =
        """
        SELECT * FROM range(10) a JOIN range(10) b ON a.id = b.id
        JOIN range(15) c ON a.id + b.id = c.id JOIN range(3) d ON d.id * 2 = c.id - a.id
        """;
    assertThat(Explanation.of(spark, sql, Options.defaults()).joins())
        .allMatch(join -> join.rows().exact())
        .extracting(join -> join.rows().value())
        .containsExactly(3.0, 8.0, 10.0);
  }

  @Test
  void sizesTheJoinsOfMoreTablesThanOneJobReads() {
    String sql =
        IntStream.range(1, 20)
            .mapToObj(n -> " JOIN range(%d, 100) t%1$d ON t%1$d.id = t%d.id".formatted(n, n - 1))
            .collect(Collectors.joining("", "SELECT * FROM range(100) t0", ""));
    assertThat(Explanation.of(spark, sql, Options.defaults()).joins())
        .extracting(join -> (int) join.rows().value())
        .isEqualTo(IntStream.range(81, 100).boxed().toList());
  }

  @Test
  void aColumnThatOnlyTheResultHasIsNotComputed() {
    String sql =
        "SELECT * FROM (SELECT id, IF(id < 0, 0, raise_error('read')) unread FROM range(10)) a"
            + " LEFT JOIN range(5) b ON a.id = b.id LEFT JOIN range(3) c ON b.id = c.id"
            + " ORDER BY a.id LIMIT 4";
    assertThat(Explanation.of(spark, sql, Options.defaults()).joins())
        .extracting(join -> join.rows().value())
        .containsExactly(10.0, 10.0);
  }

  @Test
  @Tag("slow")
  void sizesAChainOfMoreTablesThanOneNetworkHolds() {
    String sql =
        IntStream.range(1, 70)
            .mapToObj(n -> " JOIN range(100) t%d ON t%1$d.id + 1 = t%d.id".formatted(n, n - 1))
            .collect(Collectors.joining("", "SELECT * FROM range(100) t0", ""));
    assertThat(Explanation.of(spark, sql, Options.defaults()).joins())
        .allMatch(join -> join.rows().exact())
        .extracting(join -> (int) join.rows().value())
        .isEqualTo(IntStream.range(31, 100).boxed().toList());
  }

  @Test
  void findsThePlaceholderAndABetterOrderThanSparks() {
    Explanation explanation =
        Explanation.of(
            spark,
            "SELECT * FROM clicks JOIN orders USING (user) JOIN items USING (item) WHERE shelf = 1",
            Options.defaults());

    Explanation.HotKey hottest = explanation.hotKeys().get(0);
    assertThat(hottest.key() + " is " + hottest.value())
        .isEqualTo("clicks.user = orders.user is []");
    assertThat(hottest.share()).isEqualTo(4.0 * 50 / (4 * 50 + 25));
    assertThat(explanation.subJoins().keySet()).hasSize(6);
    assertThat(explanation.sparkOrder().orElseThrow())
        .hasToString("(clicks JOIN orders) JOIN items");
    assertThat(explanation.cheapestOrder()).hasToString("(orders JOIN items) JOIN clicks");
    assertThat(explanation.cheapestOrder().intermediateRows()).isEqualTo(30);
    assertThat(
            Explanation.of(
                    spark, explanation.cheapestOrder().sql().orElseThrow(), Options.defaults())
                .sparkOrder()
                .orElseThrow())
        .hasToString("(orders JOIN items) JOIN clicks");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * FROM clicks JOIN orders USING (user) JOIN items USING (item) WHERE shelf BETWEEN"
            + " 1 AND 2 AND user LIKE '%1'",
        "SELECT SUM(`unit price` * shelf) total FROM clicks c, orders o, items WHERE c.user ="
            + " o.user AND o.item <=> items.item AND page IN (1, 2)",
        "SELECT page, COUNT(*) FILTER (WHERE page > 2) FROM orders JOIN clicks USING (user) WHERE"
            + " user <> 'a\\tb' GROUP BY page",
        "SELECT page, COUNT(o.item) FROM orders o JOIN clicks ON o.user = clicks.user GROUP BY"
            + " page",
        "WITH low AS (SELECT * FROM items WHERE shelf < 3) SELECT COUNT(*) FROM low JOIN orders"
            + " USING (item) JOIN (SELECT DISTINCT user FROM clicks) u USING (user) JOIN low l2 ON"
            + " l2.shelf = low.shelf",
        "SELECT COUNT(*) FROM items a JOIN orders ON a.item = orders.item AND a.shelf = orders.item"
            + " CROSS JOIN range(3) r WHERE `unit price` > (SELECT avg(page) FROM clicks)"
      })
  void theRewrittenQueryGivesTheSameRows(String sql) {
    Explanation explanation = Explanation.of(spark, sql, Options.defaults().withSize(4096));
    Dataset<Row> original = spark.sql(sql);
    for (Explanation.Order order :
        List.of(explanation.cheapestOrder(), explanation.sparkOrder().orElseThrow())) {
      assertThat(spark.sql(order.sql().orElseThrow()).collectAsList())
          .isNotEmpty()
          .containsExactlyInAnyOrderElementsOf(original.collectAsList());
    }
  }

  @Test
  void theSubJoinsOfASelfJoinAreEstimatedOnceForEachForm() {
    spark
        .range(60)
        .selectExpr("nullif(id % 7, 0) AS src", "id * id % 11 AS dst")
        .createOrReplaceTempView("edges");
    String triangles =
        "SELECT * FROM edges a, edges b, edges c, edges d WHERE a.dst = b.src AND b.dst = c.src AND"
            + " c.dst = a.src AND d.src = a.src AND d.dst > 3";

    Map<List<String>, Estimate> subJoins =
        Explanation.of(spark, triangles, Options.defaults()).subJoins();

    String path =
        "SELECT * FROM edges x JOIN edges y ON x.dst = y.src WHERE x.src IS NOT NULL AND y.dst >";
    assertThat(subJoins.get(List.of("a", "b")))
        .isSameAs(subJoins.get(List.of("b", "c")))
        .isSameAs(subJoins.get(List.of("a", "c")))
        .returns((double) spark.sql(path + " -1").count(), Estimate::value);
    assertThat(subJoins.get(List.of("c", "d")).value())
        .isEqualTo((double) spark.sql(path + " 3").count());
  }

  @Test
  void noSqlIsOfferedThatWouldMeanSomethingElse() {
    Dataset<Row> filtered =
        spark.table("items").where("shelf = 1").join(spark.table("orders"), "item");
    assertThat(Explanation.of(filtered, Options.defaults()).cheapestOrder().sql()).isEmpty();
    String shadowed =
        "SELECT COUNT(*) FROM (SELECT shelf * 2 AS shelf FROM items JOIN orders USING (item)) items"
            + " WHERE nvl(items.shelf, 0) < 5";
    assertThat(Explanation.of(spark, shadowed, Options.defaults()).cheapestOrder().sql()).isEmpty();
  }

  @Test
  void theGateStopsWhatIsTooLargeOrMayBe() {
    JoinSize join = JoinSize.of(spark.table("orders").join(spark.table("clicks"), "user"));
    assertThat(join.failAbove(2250).value()).isEqualTo(2250);
    assertThatThrownBy(() -> join.failAbove(2249))
        .isInstanceOfSatisfying(
            JoinTooLargeException.class,
            tripped -> assertThat(tripped.estimate().value()).isEqualTo(2250));

    JoinSize disjoint =
        JoinSize.of(spark, "SELECT * FROM range(9000) a JOIN range(9000) b ON a.id = -1 - b.id");
    Options tiny = Options.defaults().withMethod(Method.CORRELATION).withSize(16);
    assertThatThrownBy(() -> disjoint.failAbove(disjoint.estimate(tiny).value() + 1, tiny))
        .hasMessageContaining("noise hides");
  }
}
