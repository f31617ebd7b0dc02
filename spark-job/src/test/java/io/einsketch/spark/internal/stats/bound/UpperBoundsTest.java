package io.einsketch.spark.internal.stats.bound;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.run.Snapshot;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.RandomQuery;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UpperBoundsTest {
  private final SparkSession spark = LocalSpark.session();

  /** From the least effort to the most. */
  private List<Double> bounds(LogicalPlan plan) {
    List<Double> bounds = new ArrayList<>();
    try (Snapshot snapshot = new Snapshot(spark, List.of())) {
      new UpperBounds(
              snapshot, new TableVersions(snapshot.spark()), any -> Double.POSITIVE_INFINITY, 0)
          .prove(plan, rows -> !bounds.add(rows.applyAsDouble(plan)));
    }
    return bounds;
  }

  @Test
  @Tag("slow")
  void noJoinOfARandomQueryExceedsItsBounds() {
    spark.conf().set("spark.sql.codegen.wholeStage", false);
    RandomQuery.createTables(spark, 40);
    for (int seed = 0; seed < 30; seed++) {
      String sql = "SELECT * " + RandomQuery.drawLong(new SplittableRandom(seed)).from();
      Catalyst.nodes(spark.sql(sql).queryExecution().optimizedPlan())
          .filter(Join.class::isInstance)
          .forEach(
              join -> {
                double truth = Catalyst.execution(spark, join).toRdd().count();
                assertThat(bounds(join))
                    .as(sql)
                    .allMatch(bound -> bound >= truth && Double.isFinite(bound));
              });
    }
  }

  /**
   * Each of these reaches its bound, so one that is lower is wrong and one that is higher is loose.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "facts JOIN twice USING (k)",
        "facts JOIN twice USING (k) JOIN range(10) ON k + 1 = id + 1",
        "facts LEFT JOIN (SELECT * FROM twice UNION ALL SELECT * FROM twice) USING (k)",
        "facts JOIN (SELECT k, v, count(*) FROM twice WHERE v = 1 GROUP BY k, v) USING (k)",
        "facts JOIN (SELECT k, v FROM twice a JOIN facts USING (k) GROUP BY k, v) USING (k)",
        "facts JOIN (SELECT k, explode(array(1, 2, 3)) FROM twice) USING (k)",
        "facts JOIN (SELECT k, rank() OVER (ORDER BY v) FROM twice) USING (k)"
      })
  void boundsAreTightOnUniformKeys(String from) {
    spark.range(1000).selectExpr("id % 10 AS k").createOrReplaceTempView("facts");
    spark.range(20).selectExpr("id % 10 AS k", "id div 10 AS v").createOrReplaceTempView("twice");
    Dataset<Row> query = spark.sql("SELECT * FROM " + from);
    assertThat(bounds(query.queryExecution().optimizedPlan()))
        .last()
        .isEqualTo((double) query.count());
  }

  @Test
  void aKeyWithTwoSpellingsMayHaveTwoGroups() {
    spark.range(2).selectExpr("id", "(id - 0.5D) * 0 AS x").createOrReplaceTempView("zeros");
    Dataset<Row> query =
        spark.sql(
            "SELECT * FROM (SELECT 0D * id AS x FROM range(10)) JOIN (SELECT DISTINCT x, STRING(x)"
                + " FROM zeros JOIN range(2) USING (id)) USING (x)");

    assertThat(query.collectAsList()).hasSize(20);
    assertThat(bounds(query.queryExecution().optimizedPlan())).allMatch(bound -> bound >= 20);
  }

  /** Spark reads a cache in place of any plan that is like it, even if the files have changed. */
  @Test
  void aStaleCacheThatTheQueryDoesNotReadGivesNoBound(@TempDir Path folder) throws IOException {
    Files.writeString(folder.resolve("old.csv"), "7\n8\n");
    Supplier<Dataset<Row>> table = () -> spark.read().schema("k LONG").csv(folder.toString());
    Dataset<Row> stale = table.get().where("k IS NOT NULL").cache();
    try {
      stale.count();
      Files.writeString(folder.resolve("new.csv"), "7\n".repeat(9));
      Dataset<Row> query =
          spark.range(1000).selectExpr("7 + id DIV 1000 AS k").join(table.get(), "k");

      assertThat(query.collectAsList()).hasSize(10_000);
      assertThat(bounds(query.queryExecution().optimizedPlan())).allMatch(bound -> bound >= 10_000);
    } finally {
      stale.unpersist();
    }
  }
}
