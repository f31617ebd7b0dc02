package io.einsketch.spark;

import static io.einsketch.spark.JoinSketchFunctions.join_sketch_agg;
import static org.apache.spark.sql.functions.col;
import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.LocalSpark;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** However Spark rewrites an aggregate, it gives the bytes of a plain one over the same rows. */
class AggregateFormsTest {
  private final SparkSession spark = LocalSpark.session();

  @BeforeEach
  void register() {
    JoinSketchFunctions.register(spark);
    spark
        .range(0, 60, 1, 2)
        .selectExpr("id", "id % 7 AS k", "id % 2 AS w", "id % 3 AS day")
        .createOrReplaceTempView("t");
  }

  /** AGG stands for the function, and OPT for its options. */
  private byte[] sketch(String select) {
    return spark
        .sql(
            "SELECT "
                + select
                    .replace("AGG", "join_sketch_agg")
                    .replace("OPT", "map('size', '64', 'seed', '5')"))
        .first()
        .getAs(0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          AGG(DISTINCT k, OPT) FROM t | AGG(id, OPT) FROM range(7)
          AGG(DISTINCT k, w, OPT) FROM t | AGG(k, w, OPT) FROM (SELECT DISTINCT k, w FROM t)
          AGG(DISTINCT struct(k, w), OPT) FROM t | AGG(struct(k, w), OPT) FROM (SELECT DISTINCT k, w FROM t)
          AGG(DISTINCT 3, OPT), count(DISTINCT w) FROM t | AGG(3, OPT)
          AGG(DISTINCT k, OPT), AGG(DISTINCT w, OPT), count(DISTINCT day) FROM t | AGG(id, OPT) FROM range(7)
          AGG(k, OPT), count(DISTINCT w), count(DISTINCT day) FROM t | AGG(k, OPT) FROM t
          AGG(k, OPT), count(DISTINCT w), count(DISTINCT day) FROM t WHERE k > 9 | AGG(k, OPT) FROM t WHERE k > 9
          AGG(k, OPT), count(DISTINCT w) FROM t | AGG(k, OPT) FROM t
          AGG(DISTINCT k, OPT) FILTER (WHERE k < 4) FROM t | AGG(id, OPT) FROM range(4)
          AGG(k, OPT) FILTER (WHERE day = 1) FROM t | AGG(k, OPT) FROM t WHERE day = 1
          AGG(DISTINCT k, OPT), grouping(day) g FROM t GROUP BY ROLLUP(day, k) ORDER BY g DESC | AGG(id, OPT) FROM range(7)
          AGG(k, OPT) FROM t GROUP BY CUBE(day, w) ORDER BY count(*) DESC | AGG(k, OPT) FROM t
          AGG(k, OPT) OVER (ORDER BY id ROWS 4 PRECEDING) FROM t ORDER BY id DESC | AGG(k, OPT) FROM t WHERE id > 54
          AGG(k, OPT) OVER (PARTITION BY day) FROM t ORDER BY day | AGG(k, OPT) FROM t WHERE day = 0
          b FROM (SELECT k, day FROM t) PIVOT (AGG(k, OPT) FOR day IN (0 a, 1 b)) | AGG(k, OPT) FROM t WHERE day = 1
          b FROM (SELECT k, day FROM t) PIVOT (AGG(DISTINCT k, OPT) FOR day IN (0 a, 1 b)) | AGG(id, OPT) FROM range(7)
          b FROM (SELECT k, w, day FROM t) PIVOT (AGG(struct(k, w), w, OPT) FOR day IN (0 a, 1 b)) | AGG(struct(k, w), w, OPT) FROM t WHERE day = 1
          b FROM (SELECT AGG(k, OPT) s, w FROM t GROUP BY w, day) PIVOT (join_merge_agg(s) FOR w IN (0 a, 1 b)) | AGG(k, OPT) FROM t WHERE w = 1
          join_merge_agg(DISTINCT s), count(DISTINCT id) FROM (SELECT AGG(k, OPT) s FROM t), range(3) | AGG(k, OPT) FROM t
          b FROM (SELECT k, w, day FROM t) PIVOT (join_sketch_merge(AGG(k, OPT), AGG(w, OPT)) FOR day IN (0 a, 1 b)) | join_sketch_merge(AGG(k, OPT), AGG(w, OPT)) FROM t WHERE day = 1
          (SELECT AGG(k, OPT) FROM t WHERE day = r.id) FROM range(1) r | AGG(k, OPT) FROM t WHERE day = 0
          (SELECT AGG(k, OPT) FROM t WHERE day = r.id) FROM range(9, 10) r | AGG(k, OPT) FROM t WHERE day = 9
          """)
  void aFormGivesThePlainSketch(String form, String plain) {
    assertThat(sketch(form)).isNotEmpty().isEqualTo(sketch(plain));
  }

  @Test
  void aDataFramePivots() {
    byte[] pivoted =
        spark
            .table("t")
            .groupBy()
            .pivot("day", List.<Object>of(0L, 2L))
            .agg(join_sketch_agg(col("k"), Map.of("size", "64", "seed", "5")))
            .first()
            .getAs("2");
    assertThat(pivoted).isEqualTo(sketch("AGG(k, OPT) FROM t WHERE day = 2"));
  }

  @Test
  void aColumnIsNamedAsSparkNamesOthers() {
    assertThat(spark.sql("SELECT join_sketch_agg(k, map('size', '64')) FROM t").columns())
        .containsExactly("join_sketch_agg(k, map(size, 64))");
  }
}
