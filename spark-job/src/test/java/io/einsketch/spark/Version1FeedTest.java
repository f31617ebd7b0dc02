package io.einsketch.spark;

import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.stored.JoinSketch;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Files that version 1 wrote, and that must never be written again: a cyclic join's store, with a
 * quoted alias, an escaped label, deletes and a stream; and a value of the SQL functions.
 */
class Version1FeedTest {
  private static final Path FIXTURES = Path.of("src", "test", "resources", "formats", "1");
  private static final String LABEL = "März 1/2";
  private static final String QUERY_ID = "sql.streaming.queryId";
  private static final String STREAM = "0b5c1f0e-7d0a-4c59-9a57-3f1d2c6e8b44";

  private final SparkSession spark = LocalSpark.session();
  private final Dataset<Row> rows =
      spark
          .range(24)
          .selectExpr(
              "CAST('2026-01-01' AS TIMESTAMP_NTZ) + make_dt_interval(int(id % 2)) AS n",
              "make_dt_interval(0, int(id % 3)) AS d",
              "make_ym_interval(0, int(id % 3)) AS y",
              "CAST(id % 4 AS DECIMAL(2)) * 1234567890123456789012.5 AS m",
              "if(id < 20, 1, -1) AS change");

  @Test
  void theStoreOpensAndItsSketchesStillMergeWithNewOnes() {
    SketchStore store = SketchStore.open(spark, FIXTURES.resolve("feed").toString());
    JoinDefinition join = store.definition();
    assertThat(store.labels("first one")).containsExactly(LABEL);
    assertCancels(
        store.get("first one", LABEL).orElseThrow(), join.sketch("first one", rows, "change"));
    assertCancels(store.get("b", "").orElseThrow(), join.sketch("b", rows));
    assertCancels(store.get("c", "live").orElseThrow(), join.sketch("c", rows.union(rows)));

    Estimate estimate = store.estimate();
    assertThat(estimate.method()).isEqualTo(Method.CONVOLUTION);
    // 20 inserts less 4 deletes, each with 12 rows of b and then 4 of c; no keys collided.
    assertThat(estimate.value()).isCloseTo(16 * 12 * 4, within(1e-6));
  }

  @Test
  void theStreamGoesOnFromItsSecondBatch(@TempDir Path copy) throws Exception {
    Path original = FIXTURES.resolve("feed");
    try (Stream<Path> files = Files.walk(original)) {
      for (Path file : files.skip(1).toList()) {
        Files.copy(file, copy.resolve(original.relativize(file)));
      }
    }
    SketchStore store = SketchStore.open(spark, copy.toString());
    VoidFunction2<Dataset<Row>, Long> sink = store.sink("c", "live");
    spark.sparkContext().setLocalProperty(QUERY_ID, STREAM);
    try {
      sink.call(rows, 1L);
      assertThat(store.get("c", "live").orElseThrow().rows()).isEqualTo(48);
      sink.call(rows, 2L);
      assertThat(store.get("c", "live").orElseThrow().rows()).isEqualTo(72);
    } finally {
      spark.sparkContext().setLocalProperty(QUERY_ID, null);
    }
  }

  @Test
  void aValueOfTheSqlFunctionsStillMergesWithNewOnes() throws IOException {
    JoinSketch stored =
        JoinSketch.fromBytes(Files.readAllBytes(FIXTURES.resolve("unnamed.sketch")));
    byte[] fresh =
        rows.agg(JoinSketchFunctions.join_sketch_agg(expr("struct(n, m)"))).first().getAs(0);
    assertThat(stored.relation()).isEmpty();
    assertCancels(stored, JoinSketch.fromBytes(fresh));
  }

  /** Not equality of the bytes, since a later version may write others. */
  private static void assertCancels(JoinSketch stored, JoinSketch fresh) {
    assertThat(stored.subtract(fresh)).isEqualTo(fresh.subtract(fresh)).isNotEqualTo(fresh);
  }
}
