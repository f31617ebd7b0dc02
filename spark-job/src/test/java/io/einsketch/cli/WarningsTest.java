package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Options;
import io.einsketch.spark.Explanation;
import io.einsketch.spark.GroupedJoinSize;
import io.einsketch.spark.JoinDefinition;
import io.einsketch.spark.JoinSize;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Text that Spark takes for a number, through every way in. */
class WarningsTest {
  private static final String JOIN = "SELECT COUNT(*) FROM codes JOIN numbers ON code = id";
  private static final String JOINED = "codes.code is text and is joined to a number";

  private final SparkSession spark = LocalSpark.session();
  @TempDir Path directory;

  @BeforeEach
  void createTables() {
    spark.sql("SELECT '007' AS code").createOrReplaceTempView("codes");
    spark.range(9).createOrReplaceTempView("numbers");
  }

  @Test
  void everyCommandThatReadsAJoinWarnsOnce() {
    Path definition = directory.resolve("join.json");
    Path sketch = directory.resolve("codes.sketch");
    Object[][] commands = {
      {"estimate", "--sql", JOIN},
      {"explain", "--sql", JOIN},
      {"sketch", "define", "--sql", JOIN, "--output", definition},
      {"sketch", "build", "--sql", JOIN, "--relation=codes", "--output", sketch},
      {"sketch", "build", "--definition", definition, "--relation=codes", "--output", sketch},
      {"sketch", "build", "--sql", JOIN, "--store", directory.resolve("store")}
    };
    for (Object[] command : commands) {
      assertThat(Run.of(command).succeeded().err()).containsOnlyOnce("warning").contains(JOINED);
    }
  }

  @Test
  void theJavaApiLogsTheWarning() {
    assertThat(Log.of(() -> JoinSize.of(spark, JOIN))).contains(JOINED);
    assertThat(Log.of(() -> GroupedJoinSize.of(spark, JOIN + " GROUP BY id"))).contains(JOINED);
    assertThat(Log.of(() -> Explanation.of(spark, JOIN, Options.defaults()))).contains(JOINED);
    assertThat(Log.of(() -> JoinDefinition.of(spark, JOIN, Options.defaults()))).contains(JOINED);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT SUM(code) FROM codes",
        "SELECT SUM(code * id) FROM codes, numbers",
        "SELECT * FROM codes WHERE code > 5",
        "SELECT * FROM codes, numbers WHERE code > 5"
      })
  void textUsedAsANumberGetsAWarning(String sql) {
    assertThat(Run.of("estimate", "--sql", sql).succeeded().err())
        .containsOnlyOnce("codes.code is text and is used as a number");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT SUM(CAST(code AS INT)) FROM codes",
        "SELECT * FROM codes JOIN numbers ON CAST(code AS INT) = id",
        "SELECT * FROM numbers WHERE id > '5'"
      })
  void aCastThatWasAskedForOrOfAConstantGetsNone(String sql) {
    assertThat(Run.of("estimate", "--sql", sql).succeeded().err()).isEmpty();
  }
}
