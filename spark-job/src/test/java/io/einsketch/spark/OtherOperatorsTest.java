package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Options;
import io.einsketch.testing.LocalSpark;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.spark.api.java.function.CoGroupFunction;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.KeyValueGroupedDataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;

/** An operator that is no plain join, but may add rows, is sized or else reported as unknown. */
class OtherOperatorsTest {
  private final SparkSession spark = LocalSpark.withExtension();

  @BeforeEach
  void tables() {
    spark.sql("CREATE TEMP VIEW a AS SELECT id % 5 k, id t FROM range(40)");
    spark.sql("CREATE TEMP VIEW b AS SELECT id % 4 k, id + 9 t FROM range(20)");
  }

  private static void assertSized(Dataset<?> rows) {
    Estimate largest = JoinSize.of(rows.toDF().distinct().limit(1)).estimate();
    assertThat(largest.exact()).isTrue();
    assertThat(largest.value()).isEqualTo((double) rows.count());
  }

  @Test
  @EnabledIf(LocalSpark.IS_SPARK_4_3)
  void anAsOfJoinIsSizedInEveryForm() {
    spark.conf().set("spark.sql.join.asofJoin.enabled", true);
    String from = " FROM a ASOF JOIN b MATCH_CONDITION (a.t >= b.t) ON a.k = b.k";
    double truth = (double) spark.sql("SELECT *" + from).count();

    assertThat(truth).isBetween(1.0, 39.0);
    assertThat(
            spark
                .sql("SELECT estimate FROM join_size('SELECT count(*)%s')".formatted(from))
                .first()
                .getDouble(0))
        .isEqualTo(truth);
    assertThat(Explanation.of(spark, "SELECT *" + from, Options.defaults()).joins())
        .extracting(
            PlannedJoin::type,
            PlannedJoin::condition,
            join -> join.leftRows().value(),
            join -> join.rows().value())
        .containsExactly(tuple("inner as-of", "a.k = b.k AND a.t >= b.t", 40.0, truth));
    assertThatThrownBy(() -> JoinSize.of(spark, "SELECT *" + from).failAbove(truth - 1))
        .isInstanceOf(JoinTooLargeException.class);
  }

  @Test
  void generatorsAndLateralJoinsAreSized() {
    Dataset<Row> exploded = spark.sql("SELECT * FROM a, LATERAL explode(sequence(0, t))");
    assertSized(exploded);
    assertSized(spark.sql("SELECT * FROM a, LATERAL (SELECT t u FROM b WHERE b.k = a.k)"));
    assertThat(Explanation.of(exploded, Options.defaults()).joins())
        .extracting(PlannedJoin::type, PlannedJoin::blowsUp)
        .containsExactly(tuple("generate", true));
  }

  private KeyValueGroupedDataset<Long, Long> groups() {
    return spark.range(30).groupByKey((MapFunction<Long, Long>) id -> id % 3, Encoders.LONG());
  }

  @Test
  void theUsersOwnFunctionsAreSized() {
    CoGroupFunction<Long, Long, Long, Long> hundred =
        (key, left, right) -> LongStream.range(0, 100).iterator();
    Dataset<Long> cogrouped = groups().cogroup(groups(), hundred, Encoders.LONG());

    assertSized(cogrouped);
    assertThat(Explanation.of(cogrouped, Options.defaults()).rows().value()).isEqualTo(300);
    assertSized(
        spark
            .range(7)
            .flatMap(
                (FlatMapFunction<Long, Long>) id -> List.of(id, id).iterator(), Encoders.LONG()));
  }

  @Test
  void aRecursionIsSizedUnlessItsStepCanGrow() {
    assumeTrue(spark.version().startsWith("4"));
    String recursion =
        "WITH RECURSIVE r(n) AS (SELECT t FROM b UNION ALL SELECT n + 10 FROM r %s WHERE n < 30)"
            + " SELECT max(n) FROM r";

    assertThat(JoinSize.of(spark, recursion.formatted("")).estimate().value())
        .isEqualTo(LocalSpark.answer(spark, recursion.formatted("").replace("max(n)", "count(*)")));
    Estimate growing =
        JoinSize.of(spark, recursion.formatted("LATERAL VIEW explode(array(1, 2)) e AS x"))
            .estimate();
    assertThat(growing.resolved()).isFalse();
    assertThat(growing.exceeds(1e18)).isTrue();
  }

  @Test
  void whatIsKnownToAddNoRowsIsNoJoin() {
    String sql =
        "SELECT k, rank() OVER (ORDER BY k) FROM (SELECT k FROM a EXCEPT ALL SELECT k FROM b) GROUP"
            + " BY ROLLUP (k) LIMIT 3";

    assertThat(JoinSize.of(spark, sql).estimate().reason()).isEqualTo("the query has no join");
  }
}
