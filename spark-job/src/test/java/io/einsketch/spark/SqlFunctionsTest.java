package io.einsketch.spark;

import static io.einsketch.spark.JoinSketchFunctions.join_merge_agg;
import static io.einsketch.spark.JoinSketchFunctions.join_sketch_agg;
import static io.einsketch.spark.JoinSketchFunctions.join_sketch_estimate;
import static io.einsketch.spark.JoinSketchFunctions.join_sketch_merge;
import static io.einsketch.spark.JoinSketchFunctions.join_sketch_subtract;
import static io.einsketch.spark.JoinSketchFunctions.join_sketch_to_string;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.testing.LocalSpark;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqlFunctionsTest {
  private final SparkSession spark = LocalSpark.session();
  private final Dataset<Row> events =
      spark.range(0, 30_000, 1, 3).selectExpr("id % 97 AS k", "id % 7 AS day");

  private Row query(String sql) {
    JoinSketchFunctions.register(spark);
    events.createOrReplaceTempView("events");
    return spark.sql(sql).first();
  }

  @Test
  void twoTablesNeedOneLine() {
    Row estimate =
        query(
                "SELECT join_sketch_estimate((SELECT join_sketch_agg(k) FROM events), (SELECT"
                    + " join_sketch_agg(int(id)) FROM range(50)))")
            .getStruct(0);
    assertThat(estimate.schema().fieldNames())
        .containsExactly("estimate", "lower", "upper", "confidence", "exact", "resolved");
    // With 97 keys in 262,144 buckets, three of five repetitions collide once in 10,000 seeds.
    assertThat(estimate.getDouble(0))
        .isEqualTo(LocalSpark.answer(spark, "SELECT COUNT(*) FROM events WHERE k < 50"))
        .isStrictlyBetween(estimate.getDouble(1), estimate.getDouble(2));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 128})
  void sketchesByGroupLiveInParquetAndAddUp(int groupsBeforeSorting, @TempDir Path directory) {
    spark.conf().set("spark.sql.codegen.factoryMode", "CODEGEN_ONLY");
    spark
        .conf()
        .set("spark.sql.objectHashAggregate.sortBased.fallbackThreshold", groupsBeforeSorting);
    Column sketch = join_sketch_agg(col("k"), Map.of("size", "256")).as("sketch");
    events.groupBy("day").agg(sketch).write().parquet(directory + "/days");
    Dataset<Row> days = spark.read().parquet(directory + "/days");
    byte[] whole = events.agg(sketch).first().getAs(0);
    byte[] sunday = days.where("day = 0").first().getAs("sketch");
    byte[] others = events.where("day > 0").agg(sketch).first().getAs(0);

    Row row =
        days.agg(join_merge_agg(col("sketch")).as("week"))
            .select(
                col("week"),
                join_sketch_subtract(col("week"), lit(sunday)),
                join_sketch_merge(lit(others), lit(sunday)),
                join_sketch_to_string(col("week")),
                join_sketch_estimate(col("week"), lit(sunday), lit(0.5)).getField("confidence"))
            .first();

    assertThat(row.<byte[]>getAs(0)).isEqualTo(whole).isEqualTo(row.<byte[]>getAs(2));
    assertThat(row.<byte[]>getAs(1)).isEqualTo(others);
    assertThat(row.getString(3)).contains("rows: 30000", "size: 256", "keyTypes: [number]");
    assertThat(row.getDouble(4)).isEqualTo(0.5);
  }

  @Test
  void emptyAndNullInputMergeAsZero() {
    Row row =
        query(
            """
            SELECT whole, join_sketch_merge(nulls, whole), join_sketch_merge(whole, none), join_sketch_subtract(whole, NULL),
              join_sketch_estimate(whole, none).upper, join_sketch_estimate(NULL, whole).upper, (SELECT join_merge_agg(NULL))
            FROM (SELECT join_sketch_agg(k) AS whole, join_sketch_agg(NULL) AS nulls FROM events),
              (SELECT join_sketch_agg(k) AS none FROM events WHERE k < 0)
            """);
    assertThat(row.<byte[]>getAs(0))
        .isEqualTo(row.get(1))
        .isEqualTo(row.get(2))
        .isEqualTo(row.get(3));
    assertThat(Arrays.asList(row.get(4), row.get(5), row.get(6))).containsExactly(0.0, 0.0, null);
  }

  @Test
  void aNullPartOfANamedRelationAddsNothing() {
    String sketch = "join_sketch_agg(1, map('network', 'a(k), b(k)', 'relation', '%s'))";
    assertThat(
            query(
                    "SELECT join_sketch_estimate(%s, NULL, %s).estimate FROM range(3)"
                        .formatted(sketch.formatted("a"), sketch.formatted("b")))
                .getDouble(0))
        .isEqualTo(9);
  }

  @Test
  void aWindowKeepsARunningSketch() {
    Row row =
        query(
            """
            SELECT max_by(running, day), (SELECT join_sketch_agg(k, map('size', 64)) FROM events)
            FROM (SELECT day, join_merge_agg(s) OVER (ORDER BY day) AS running
              FROM (SELECT day, join_sketch_agg(k, map('size', 64)) AS s FROM events GROUP BY day))
            """);
    assertThat(row.<byte[]>getAs(0)).isEqualTo(row.get(1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "join_sketch_agg() | expected join_sketch_agg(key",
        "join_sketch_agg(k, 'x') | (BIGINT, STRING)",
        "join_sketch_agg(map(1, 2)) | keys of type MAP",
        "join_sketch_agg(k, map('size', day)) | constant map",
        "join_sketch_agg(k, map('size', 'big')) | size cannot be big",
        "join_sketch_agg(k, map('width', 9)) | no option width",
        "join_sketch_agg(k, map('network', 'f(a, b), g(a, b)', 'relation', 'f')) | has f(a, b), but"
            + " the keys are [number]",
        "join_merge_agg(k) | expected join_merge_agg(sketch)",
        "join_sketch_estimate(join_sketch_agg(k)) | expected join_sketch_estimate",
        "join_sketch_to_string(binary('text')) | not a join sketch",
        "join_sketch_estimate(join_sketch_agg(k), join_sketch_agg(string(k))) | number in one and"
            + " string"
      })
  void mistakesAreNamed(String call, String message) {
    assertThatThrownBy(() -> query("SELECT " + call + " FROM events"))
        .hasMessageContaining(message);
  }
}
