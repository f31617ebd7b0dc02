package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.testing.LocalSpark;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The join of a and b on k has 10^10 rows, which Spark could not compute in a test's time. Each
 * table has 100,000 rows with k = 0, and 100,000 more with a k of their own, of which half match.
 */
@Timeout(120)
class ExplodingJoinsTest {
  private static final double INNER = 1e10 + 50_000;
  private static final String JOINED = "a JOIN b ON a.k = b.k";

  private static SparkSession spark;

  @BeforeAll
  static void createTables() {
    spark = LocalSpark.session();
    spark.sql("CREATE TEMP VIEW a AS SELECT id, IF(id < 100000, 0, id) k FROM range(200000)");
    spark.sql(
        "CREATE TEMP VIEW b AS SELECT id, IF(id < 100000, 0, id + 50000) k FROM range(200000)");
    spark.sql("CREATE TEMP VIEW c AS SELECT id FROM range(10)");
  }

  private static Estimate count(String from) {
    return JoinSize.of(spark, "SELECT COUNT(*) FROM " + from).estimate();
  }

  private static double exactCount(String from) {
    Estimate rows = count(from);
    assertThat(rows.exact()).isTrue();
    return rows.value();
  }

  @Test
  void outerJoinsAddTheirUnmatchedRows() {
    assertThat(exactCount("a LEFT JOIN b ON a.k = b.k")).isEqualTo(INNER + 50_000);
    assertThat(exactCount("a FULL JOIN b ON a.k = b.k")).isEqualTo(INNER + 100_000);
    assertThat(exactCount("a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON b.id = c.id"))
        .isEqualTo(INNER + 50_000);
  }

  @Test
  void aJoinAboveIsDoneFirstWhereItCanBe() {
    assertThat(exactCount(JOINED + " JOIN c ON a.id < c.id")).isEqualTo(45 * 1e5);
    assertThat(
            exactCount(
                JOINED
                    + " JOIN (SELECT 1 one) ON true LEFT JOIN c ON a.id = c.id WHERE c.id IS NULL"))
        .isEqualTo(INNER - 1e6);
    assertThat(exactCount("c WHERE id IN (SELECT a.id FROM " + JOINED + ")")).isEqualTo(10);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a JOIN b ON a.k = b.k AND a.id < b.id      | 4999950000
          a JOIN b ON a.id < b.id                    | 19999900000
          a SEMI JOIN b ON a.k = b.k AND a.id < b.id | 99999
          a ANTI JOIN b ON a.k = b.k AND a.id < b.id | 100001
          """)
  void aFurtherConditionIsTestedOnASample(String from, double truth) {
    Estimate rows =
        JoinSize.of(spark, "SELECT COUNT(*) FROM " + from)
            .estimate(Options.defaults().withConfidence(0.999));
    assertThat(rows.exact()).isFalse();
    assertThat(rows.resolved()).isTrue();
    assertThat(truth).isBetween(rows.lower(), rows.upper());
  }

  @Test
  void whatWouldNeedTheRowsOfTheJoinGetsBounds() {
    Estimate rows = count(JOINED + " JOIN c ON a.id + b.id < c.id");
    assertThat(rows.resolved()).isFalse();
    // The sum over each n below 10 of the n (n + 1) / 2 pairs that add up to less.
    assertThat(165.0).isBetween(rows.lower(), rows.upper());
    assertThat(rows.exceeds(1e6)).isTrue();
  }

  @Test
  void explainMarksTheJoinAndNamesItsKey() {
    Explanation explanation =
        Explanation.of(
            spark,
            "SELECT * FROM (SELECT a.id % 7 g, MAX(b.id) FROM "
                + JOINED
                + " GROUP BY 1) LEFT JOIN c ON g = c.id",
            Options.defaults());
    assertThat(explanation.measuresLargestJoin()).isTrue();
    assertThat(explanation.joins())
        .extracting(PlannedJoin::type)
        .containsExactly("left outer", "inner");
    PlannedJoin above = explanation.joins().get(0);
    assertThat(above.rows().resolved()).isFalse();
    assertThat(7.0).isBetween(above.rows().lower(), above.rows().upper());
    PlannedJoin exploding = explanation.joins().get(1);
    assertThat(exploding.blowsUp()).isTrue();
    assertThat(exploding.condition()).isEqualTo("a.k = b.k");
    assertThat(exploding.leftRows().value()).isEqualTo(200_000);
    assertThat(exploding.rows().value()).isEqualTo(INNER);
    assertThat(exploding.hotKeys().get(0).value().getLong(0)).isZero();
    assertThat(exploding.hotKeys().get(0).rows().value()).isEqualTo(1e10);
  }

  /** No join has more than twice the rows of its inputs, and no one network holds them all. */
  @Test
  void aLongChainThatDoublesAtEachJoinIsNotRun() {
    spark.sql("CREATE OR REPLACE TEMP VIEW twice AS SELECT id % 10 k, id DIV 2 n FROM range(20)");
    String sql =
        IntStream.rangeClosed(1, 52)
            .mapToObj(n -> " JOIN twice t%d ON t%1$d.k = t%d.n".formatted(n, n - 1))
            .collect(Collectors.joining("", "SELECT * FROM twice t0", ""));

    List<PlannedJoin> joins = Explanation.of(spark, sql, Options.defaults()).joins();

    assertThat(joins).hasSize(52);
    for (int length = 1; length <= 52; length++) {
      Estimate rows = joins.get(52 - length).rows();
      assertThat(20 * Math.pow(2, length)).isBetween(rows.lower(), rows.upper());
      assertThat(rows.exact() || length > 47).isTrue();
    }
  }

  @Test
  void aCacheThatIsNotFilledYetIsNotRead() {
    Dataset<Row> joined = spark.sql("SELECT a.id FROM a LEFT JOIN b ON a.k = b.k").cache();
    try {
      assertThat(JoinSize.of(joined).estimate().value()).isEqualTo(INNER + 50_000);
    } finally {
      joined.unpersist();
    }
  }
}
