package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import java.nio.file.Path;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The quick option on files. The kernel's tests have its statistics. */
class PartialReadingTest {
  private static final int FILES = 100;
  private static final int ROWS = 500_000;
  private static final Options QUICK =
      Options.defaults().withQuick(true).withConfidence(0.999).withRelativeError(0.05);
  private static final String JOIN = "SELECT COUNT(*) FROM sales JOIN items USING (item)";

  @TempDir private static Path folder;
  private final SparkSession spark = LocalSpark.withExtension();

  @BeforeAll
  static void write() {
    SparkSession spark = LocalSpark.session();
    spark
        .range(0, ROWS, 1, FILES)
        .selectExpr(
            "pmod(xxhash64(id), 1000) AS item",
            "id AS time",
            "concat('s', pmod(hash(id), 10)) AS shop")
        .write()
        .parquet(folder.resolve("sales").toString());
    spark.range(800).toDF("item").write().parquet(folder.resolve("items").toString());
  }

  @BeforeEach
  void register() {
    spark.read().parquet(folder.resolve("sales").toString()).createOrReplaceTempView("sales");
    spark.read().parquet(folder.resolve("items").toString()).createOrReplaceTempView("items");
  }

  private Estimate checked(String sql) {
    Estimate estimate = JoinSize.of(spark, sql).estimate(QUICK);
    assertThat(LocalSpark.answer(spark, sql)).isBetween(estimate.lower(), estimate.upper());
    return estimate;
  }

  @ParameterizedTest
  @ValueSource(strings = {JOIN, JOIN + " WHERE shop <> 's3'"})
  void shuffledFilesAreReadInPart(String sql) throws Exception {
    JobLog log = JobLog.of(spark, () -> JoinSize.of(spark, sql).estimate(QUICK));
    Estimate estimate = checked(sql);

    assertThat(estimate.exact()).isFalse();
    assertThat(estimate.shareRead()).isLessThan(0.2);
    assertThat(estimate.reason()).contains("16 of the 100 blocks of sales");
    assertThat(log.recordsRead).isEqualTo(800 + 16L * ROWS / FILES);
  }

  @Test
  void aFilterOnASortedColumnReadsMore() {
    assertThat(checked(JOIN + " WHERE time < 480000").shareRead()).isGreaterThan(0.6);
  }

  /**
   * Parquet skips all pages but one in every file, except in the file that is all open. The notes
   * keep its size from giving it away.
   */
  @Test
  void pagesThatAFilterSkipsStillCountTowardsWhatAFileMayHide() {
    String path = folder.resolve("tickets").toString();
    spark
        .range(0, ROWS, 1, FILES)
        .selectExpr(
            "pmod(xxhash64(id), 800) AS item",
            "if(id % 5000 < 90 OR id div 5000 = 37, 0, 1) AS closed",
            "substr(hex(xxhash64(id, 1)), 1, 8 + int(id / 100000)) AS note")
        .write()
        .option("parquet.page.row.count.limit", 100)
        .parquet(path);
    spark.read().parquet(path).createOrReplaceTempView("sales");

    assertThat(checked(JOIN + " WHERE closed = 0").exact()).isTrue();
  }

  @Test
  void theSampleDoesNotDependOnHowFilesArePackedIntoTasks() {
    double packed = checked(JOIN).value();
    spark.conf().set("spark.sql.files.maxPartitionBytes", "5m");

    assertThat(checked(JOIN).value()).isEqualTo(packed);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT SUM(time) FROM sales JOIN items USING (item)",
        "SELECT COUNT(*) FROM sales a JOIN sales b ON a.item = b.time",
        "SELECT COUNT(*) FROM (SELECT DISTINCT item, shop FROM sales) JOIN items USING (item)",
        JOIN + " WHERE time < 0"
      })
  void whatAPartCannotBoundIsReadWhole(String sql) {
    assertThat(checked(sql))
        .extracting(Estimate::exact, Estimate::shareRead)
        .containsExactly(true, 1.0);
  }

  @Test
  void aCachedTableIsNotTakenForItsFiles() {
    spark.catalog().cacheTable("sales");
    try {
      assertThat(checked(JOIN).exact()).isTrue();
    } finally {
      spark.catalog().uncacheTable("sales");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"map('quick', true)", "map('quick', 1, 'relative_error', 0.05)"})
  void sqlTakesTheOption(String options) {
    Row row =
        spark.sql("SELECT exact, reason FROM join_size('%s', %s)".formatted(JOIN, options)).first();

    assertThat(row.getBoolean(0)).isFalse();
    assertThat(row.getString(1)).contains("of the 100 blocks");
  }
}
