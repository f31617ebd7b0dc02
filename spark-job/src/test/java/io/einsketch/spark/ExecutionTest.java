package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.spark.internal.input.TableFiles;
import io.einsketch.spark.internal.plan.JoinQuery;
import io.einsketch.spark.internal.plan.Source;
import io.einsketch.testing.Chain;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ExecutionTest {
  private static final Options SMALL = Options.defaults().withSize(128);

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 64})
  void anyPartitioningGivesTheKernelsEstimate(int partitions, @TempDir Path directory)
      throws IOException {
    SparkSession spark = LocalSpark.session();
    spark.conf().set("spark.sql.files.openCostInBytes", "128m");
    Chain chain = new Chain();
    chain.write(directory, partitions);
    TableFiles files = new TableFiles(spark);
    files.addAllIn(directory.toString());
    files.registerFor(Chain.SQL);
    assertThat(spark.table("b").rdd().getNumPartitions()).isEqualTo(partitions);

    for (Method method : Method.values()) {
      Estimate expected = chain.inMemory(SMALL.withMethod(method));
      Estimate actual = JoinSize.of(spark, Chain.SQL).estimate(SMALL.withMethod(method));
      assertThat(expected.exact()).isFalse();
      assertThat(actual.value())
          .as("%s", method)
          .isCloseTo(expected.value(), withinPercentage(1e-7));
      assertThat(actual.upper())
          .as("%s", method)
          .isCloseTo(expected.upper(), withinPercentage(1e-7));
    }
  }

  @ParameterizedTest
  @CsvSource({"CONVOLUTION, 1", "CORRELATION, 1", "RECURSIVE, 3"})
  void readsEachRowOnceWithAJobPerRound(Method method, int rounds) throws Exception {
    SparkSession spark = LocalSpark.session();
    spark
        .range(0, 10_000, 1, 3)
        .selectExpr("id % 100 AS x", "id % 77 AS y")
        .createOrReplaceTempView("t");
    JoinSize chain =
        JoinSize.of(
            spark,
            "SELECT * FROM t a, t b, t c, t d, t e WHERE a.y = b.x AND b.y = c.x AND c.y = d.x AND"
                + " d.y = e.x");

    JobLog log =
        JobLog.of(
            spark,
            () ->
                assertThat(chain.estimate(SMALL.withMethod(method)).rowsRead()).isEqualTo(50_000));

    assertThat(log.jobs).isEqualTo(rounds);
    assertThat(log.recordsRead).isLessThanOrEqualTo(50_000);
    assertThat(log.recordsShuffled).as("at most a summary per partition").isLessThanOrEqualTo(15);
  }

  @Test
  void pushesFiltersAndPruningIntoTheScan(@TempDir Path directory) {
    SparkSession spark = LocalSpark.session();
    String path = directory.resolve("t").toString();
    spark.range(10).selectExpr("id AS k", "id AS f", "id AS unused").write().parquet(path);
    spark.read().parquet(path).createOrReplaceTempView("t");

    Source source =
        JoinQuery.parse(spark, "SELECT * FROM t a JOIN t b USING (k) WHERE b.f > 3")
            .sources()
            .get(1);

    assertThat(source.execution(spark).executedPlan().toString())
        .contains("GreaterThan(f,3)", "ReadSchema: struct<k:bigint,f:bigint>");
  }
}
