package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.JoinTooLargeException;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.spark.api.java.function.CoGroupFunction;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Observation;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.connector.catalog.SupportsRead;
import org.apache.spark.sql.connector.catalog.Table;
import org.apache.spark.sql.connector.catalog.TableCapability;
import org.apache.spark.sql.connector.catalog.TableProvider;
import org.apache.spark.sql.connector.expressions.Transform;
import org.apache.spark.sql.connector.read.Batch;
import org.apache.spark.sql.connector.read.InputPartition;
import org.apache.spark.sql.connector.read.PartitionReader;
import org.apache.spark.sql.connector.read.PartitionReaderFactory;
import org.apache.spark.sql.connector.read.ScanBuilder;
import org.apache.spark.sql.connector.read.Statistics;
import org.apache.spark.sql.connector.read.SupportsReportStatistics;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIf;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The guard takes no stale count and no guess for a bound. */
class GuardNotFooledTest {
  private static final String MAX_ROWS = "spark.einsketch.guard.maxRows";
  private static final FileTime LONG_AGO = FileTime.fromMillis(1_000_000);

  @TempDir Path folder;
  private final SparkSession spark = LocalSpark.withExtension();

  /** For all that the guard knows, it adds rows from logs that no listing shows. */
  public static final class MergeOnRead extends ParquetFileFormat {}

  /** A connector with 200 rows of the key 7, which guesses that it has one. */
  public static final class Modest
      implements TableProvider,
          SupportsRead,
          SupportsReportStatistics,
          Batch,
          InputPartition,
          PartitionReaderFactory {
    @Override
    public StructType inferSchema(CaseInsensitiveStringMap options) {
      return readSchema();
    }

    @Override
    public Table getTable(
        StructType schema, Transform[] partitioning, Map<String, String> options) {
      return this;
    }

    @Override
    public String name() {
      return "modest";
    }

    @Override
    @SuppressWarnings("deprecation")
    public StructType schema() {
      return readSchema();
    }

    @Override
    public Set<TableCapability> capabilities() {
      return Set.of(TableCapability.BATCH_READ);
    }

    @Override
    public ScanBuilder newScanBuilder(CaseInsensitiveStringMap options) {
      return () -> this;
    }

    @Override
    public StructType readSchema() {
      return StructType.fromDDL("k BIGINT");
    }

    @Override
    public Batch toBatch() {
      return this;
    }

    @Override
    public InputPartition[] planInputPartitions() {
      return new InputPartition[] {this};
    }

    @Override
    public PartitionReaderFactory createReaderFactory() {
      return this;
    }

    @Override
    public Statistics estimateStatistics() {
      return new Statistics() {
        @Override
        public OptionalLong sizeInBytes() {
          return OptionalLong.of(8);
        }

        @Override
        public OptionalLong numRows() {
          return OptionalLong.of(1);
        }
      };
    }

    @Override
    public PartitionReader<InternalRow> createReader(InputPartition partition) {
      return new PartitionReader<>() {
        private int given;

        @Override
        public boolean next() {
          return given++ < 200;
        }

        @Override
        public InternalRow get() {
          return new GenericInternalRow(new Object[] {7L});
        }

        @Override
        public void close() {}
      };
    }
  }

  @BeforeEach
  void guard() {
    spark.range(0, 10_000, 1, 1).selectExpr("7L AS k").createOrReplaceTempView("sevens");
    spark.conf().set(MAX_ROWS, 1_500_000);
  }

  private long joinedWith(Dataset<Row> table) {
    return spark.table("sevens").join(table, "k").count();
  }

  private void assertStopped(Dataset<Row> twoHundredSevens) {
    assertThatThrownBy(() -> joinedWith(twoHundredSevens))
        .isInstanceOf(JoinTooLargeException.class)
        .hasMessageContaining("2,000,000 rows");
  }

  private void writeKeys(int files, IntUnaryOperator key) throws IOException {
    for (int file = 0; file < files; file++) {
      Path path = folder.resolve(file + ".csv");
      Files.write(
          path,
          IntStream.range(file * 200 / files, (file + 1) * 200 / files)
              .map(key)
              .mapToObj("%04d"::formatted)
              .toList());
      Files.setLastModifiedTime(path, LONG_AGO);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, false", "1, true", "110, false"})
  void filesRewrittenWithTheirSizesAndTimesAreCountedAgain(int files, boolean refresh)
      throws IOException {
    writeKeys(files, row -> row);
    spark.read().schema("k BIGINT").csv(folder.toString()).createOrReplaceTempView("keys");
    assertThat(joinedWith(spark.table("keys"))).isEqualTo(10_000);

    writeKeys(files, row -> 7);
    if (refresh) {
      spark.sql("REFRESH TABLE keys");
    }

    assertStopped(spark.table("keys"));
  }

  @Test
  void aRenamedPartitionIsCountedAgain() {
    spark.range(0, 100, 1, 1).write().parquet(folder + "/one");
    spark.range(0, 100, 1, 1).write().parquet(folder + "/two");
    spark.sql(
        "CREATE TABLE renamed (id BIGINT, k BIGINT, j INT) USING parquet PARTITIONED BY (k, j) LOCATION '%s'"
            .formatted(folder));
    try {
      spark.sql(
          "ALTER TABLE renamed ADD PARTITION (k = 7, j = 1) LOCATION '%1$s/one' PARTITION (k = 8, j = 2) LOCATION '%1$s/two'"
              .formatted(folder));
      spark.table("sevens").localCheckpoint().createOrReplaceTempView("sevens");
      assertThat(joinedWith(spark.table("renamed"))).isEqualTo(1_000_000);

      spark.sql("ALTER TABLE renamed PARTITION (k = 8, j = 2) RENAME TO PARTITION (k = 7, j = 2)");

      assertStopped(spark.table("renamed"));
    } finally {
      spark.sql("DROP TABLE renamed");
    }
  }

  @Test
  void aSettingThatAltersWhatIsReadIsPartOfTheVersion() {
    spark.range(0, 200, 1, 1).selectExpr("7L AS K").write().parquet(folder + "/upper");
    Dataset<Row> table = spark.read().schema("k BIGINT").parquet(folder + "/upper");
    spark.conf().set("spark.sql.caseSensitive", true);
    assertThat(joinedWith(table)).isZero();

    spark.conf().set("spark.sql.caseSensitive", false);

    assertStopped(table);
  }

  @Test
  void theStatisticsOfAConnectorAreNoBound() {
    assertStopped(spark.read().format(Modest.class.getName()).load());
  }

  @Test
  void aFormatThatOnlyExtendsParquetIsCountedByEachQuery() throws Exception {
    spark.range(0, 100, 1, 1).toDF("k").write().parquet(folder + "/base");
    Dataset<Row> table = spark.read().format(MergeOnRead.class.getName()).load(folder + "/base");
    joinedWith(table);

    assertThat(JobLog.of(spark, () -> joinedWith(table)).ownJobs).isNotEmpty();
  }

  @Test
  @EnabledIf(LocalSpark.IS_SPARK_4_3)
  void theBytesOfAZippedFileAreNoBound() throws IOException {
    Path zip = folder.resolve("keys.zip");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
      out.putNextEntry(new ZipEntry("keys.csv"));
      out.write("7\n".repeat(20_000).getBytes(StandardCharsets.UTF_8));
    }
    spark.conf().set("spark.sql.files.archive.reader.enabled", true);
    spark.conf().set(MAX_ROWS, 10_000 * Files.size(zip));

    assertThatThrownBy(() -> joinedWith(spark.read().schema("k BIGINT").csv(zip.toString())))
        .hasMessageContaining("200,000,000 rows");
  }

  @Test
  @DisabledIf(LocalSpark.IS_SPARK_3)
  void anEqualityUnderACollationLeavesManyValues() {
    List<String> spellings =
        IntStream.range(0, 200)
            .mapToObj(
                bits ->
                    IntStream.range(0, 8)
                        .mapToObj(at -> (bits >> at & 1) == 0 ? "a" : "A")
                        .collect(Collectors.joining()))
            .toList();
    spark
        .createDataset(spellings, Encoders.STRING())
        .selectExpr("value COLLATE UTF8_LCASE AS name")
        .write()
        .parquet(folder + "/names");
    String distinct =
        "SELECT hex(name) AS spelling FROM parquet.`%s/names` WHERE name = 'aaaaaaaa' GROUP BY 1"
            .formatted(folder);

    assertThatThrownBy(
            () -> spark.sql("SELECT * FROM sevens, (%s)".formatted(distinct)).collectAsList())
        .hasMessageContaining("2,000,000 rows");
  }

  /** A sample of the larger side cannot tell these two limits apart. */
  @Test
  @Tag("slow")
  void aJoinThatNoiseHidesIsStoppedJustWhenItIsAboveTheLimit() {
    String sql =
        "SELECT count(*) FROM range(0, 1000000, 1, 5) a JOIN range(1000) b ON a.id % 10 = b.id % 10"
            + " AND a.id % 1000 < b.id";
    // Each of 1,000 remainders comes 1,000 times, and meets the larger ids with its last digit.
    long truth = 10 * 4950 * 1000;

    spark.conf().set(MAX_ROWS, truth - 1);
    assertThatThrownBy(() -> LocalSpark.answer(spark, sql))
        .isInstanceOf(JoinTooLargeException.class);
    spark.conf().set(MAX_ROWS, truth);
    assertThat(Log.of(() -> assertThat(LocalSpark.answer(spark, sql)).isEqualTo((double) truth)))
        .isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @EnabledIf(LocalSpark.IS_SPARK_4_3)
  void anAsOfJoinIsSized(boolean adaptive) {
    spark.conf().set("spark.sql.adaptive.enabled", adaptive);
    spark.conf().set("spark.sql.join.asofJoin.enabled", true);
    String sql =
        "SELECT count(*) FROM range(0, 1000, 1, 2) a ASOF JOIN range(400, 410) b MATCH_CONDITION"
            + " (a.id >= b.id)";

    spark.conf().set(MAX_ROWS, 599);
    assertThatThrownBy(() -> LocalSpark.answer(spark, sql))
        .isInstanceOf(JoinTooLargeException.class);
    spark.conf().set(MAX_ROWS, 600);
    assertThat(LocalSpark.answer(spark, sql)).isEqualTo(600);
  }

  @Test
  void anOperatorOfTwoInputsThatCannotBeSizedIsReported() {
    MapFunction<Long, Long> parity = id -> id % 2;
    Dataset<Long> cogrouped =
        spark
            .range(4)
            .groupByKey(parity, Encoders.LONG())
            .cogroup(
                spark.range(9).groupByKey(parity, Encoders.LONG()),
                (CoGroupFunction<Long, Long, Long, Long>) (key, left, right) -> left,
                Encoders.LONG());

    assertThat(Log.of(() -> assertThat(cogrouped.count()).isEqualTo(4)))
        .containsOnlyOnce("CoGroup")
        .contains("an unknown number of rows");
  }

  @Test
  void whatAQueryObservesIsItsOwnRun() throws Exception {
    Observation seen = new Observation("seen");
    Dataset<Row> observed =
        spark
            .range(0, 300, 1, 1)
            .selectExpr("if(id < 200, -1, id - 200) AS k")
            .observe(seen, functions.count("*").as("rows"));

    assertThat(joinedWith(observed)).isEqualTo(10_000);
    assertThat(seen.getAsJava()).containsEntry("rows", 300L);
  }

  @Test
  void aFaultOfOursIsLoggedWithoutTheValueThatCausedIt() {
    spark.conf().set("spark.sql.ansi.enabled", true);
    spark
        .range(0, 200, 1, 1)
        .selectExpr("'alice@example.com' AS mail")
        .write()
        .parquet(folder + "/mails");
    Dataset<Row> table = spark.read().parquet(folder + "/mails").selectExpr("bigint(mail) AS k");

    assertThat(
            Log.of(() -> assertThatThrownBy(() -> joinedWith(table)).hasMessageContaining("alice")))
        .contains("einsketch failed", "SQLSTATE 22018")
        .doesNotContain("alice");
  }
}
