package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.BadInputException;
import io.einsketch.JoinTooLargeException;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import java.util.List;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.datasources.v2.jdbc.JDBCTableCatalog;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.CreatableRelationProvider;
import org.apache.spark.sql.types.StructType;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIf;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A write that the guard stops has not begun, and one that it lets begin is not stopped. */
class GuardedWritesTest {
  private static final String MAX_ROWS = "spark.einsketch.guard.maxRows";

  /** Has 10,000 rows. */
  private static final String JOIN = "SELECT a.id FROM a JOIN a b USING (k)";

  private static final List<String> EVENTS = new CopyOnWriteArrayList<>();

  private final SparkSession spark = LocalSpark.withExtension();
  private final String url = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";

  /** A source of someone else's that empties its target, and only then runs the query. */
  public static final class Truncating implements CreatableRelationProvider {
    @Override
    public BaseRelation createRelation(
        SQLContext context,
        SaveMode mode,
        scala.collection.immutable.Map<String, String> options,
        Dataset<Row> rows) {
      EVENTS.add("truncated");
      // Were the guard to decide again now, it would stop the query.
      context.setConf(MAX_ROWS, "1");
      EVENTS.add("wrote " + rows.count() + " and " + rows.javaRDD().count());
      return new BaseRelation() {
        @Override
        public SQLContext sqlContext() {
          return context;
        }

        @Override
        public StructType schema() {
          return rows.schema();
        }
      };
    }
  }

  @BeforeEach
  void guard() {
    spark.range(0, 100, 1, 1).selectExpr("id", "id div 100 AS k").createOrReplaceTempView("a");
    spark.conf().set("spark.sql.catalog.h2", JDBCTableCatalog.class.getName());
    spark.conf().set("spark.sql.catalog.h2.url", url);
    spark.conf().set(MAX_ROWS, 1000);
    EVENTS.clear();
  }

  @AfterEach
  void dropTable() {
    spark.sql("DROP TABLE IF EXISTS old");
  }

  private DataFrameWriter<Row> overwrite() {
    return spark.sql(JOIN).write().mode("overwrite");
  }

  private void assertEachLeaves(String table, ThrowingCallable... writes) {
    for (boolean adaptive : List.of(true, false)) {
      spark.conf().set("spark.sql.adaptive.enabled", adaptive);
      for (ThrowingCallable write : writes) {
        assertThatThrownBy(write)
            .isInstanceOf(JoinTooLargeException.class)
            .hasMessageNotContaining("df.select");
      }
    }
    spark.sql("REFRESH TABLE " + table);
    assertThat(spark.table(table).count()).isEqualTo(3);
  }

  @Test
  void aTableOfFilesStays() {
    spark.range(3).write().saveAsTable("old");
    String folder = new Path(spark.table("old").inputFiles()[0]).getParent().toString();
    DataFrameWriter<Row> sameWriter = overwrite();

    assertEachLeaves(
        "old",
        () -> sameWriter.saveAsTable("old"),
        () -> overwrite().insertInto("old"),
        () -> overwrite().parquet(folder),
        () -> spark.sql("INSERT OVERWRITE old " + JOIN),
        () ->
            spark
                .sql("SELECT * FROM a WHERE id IN (%s)".formatted(JOIN))
                .write()
                .mode("overwrite")
                .saveAsTable("old"),
        () -> spark.sql("CREATE TABLE never USING parquet AS " + JOIN));
    assertThat(spark.catalog().tableExists("never")).isFalse();

    spark.conf().set(MAX_ROWS, 10_000);
    sameWriter.saveAsTable("old");
    assertThat(spark.table("old").count()).isEqualTo(10_000);
    spark.conf().set(MAX_ROWS, 1000);
    assertThatThrownBy(() -> sameWriter.saveAsTable("old"))
        .isInstanceOf(JoinTooLargeException.class)
        .hasMessageContaining("100 rows of a and 100 rows of b");
    assertThat(spark.table("old").count()).isEqualTo(10_000);
  }

  @Test
  void aSubqueryWhoseJoinCouldWaitForItsStageIsStoppedBeforeTheWrite() {
    spark.range(3).write().saveAsTable("old");
    String folder = new Path(spark.table("old").inputFiles()[0]).getParent().toString();
    String sql =
        "WITH g AS (SELECT k, id, COUNT(*) n FROM a GROUP BY k, id)"
            + " SELECT id FROM a WHERE id < (SELECT MAX(l.n + r.id) FROM g l JOIN g r USING (k))";

    assertEachLeaves(
        "old",
        () -> spark.sql("INSERT OVERWRITE old " + sql),
        () -> spark.sql(sql).write().mode("overwrite").parquet(folder));
    spark.conf().set("spark.sql.adaptive.enabled", true);
    spark.conf().set(MAX_ROWS, 10_000);
    assertThat(Log.of(() -> spark.sql("INSERT OVERWRITE old " + sql))).isEmpty();
    assertThat(spark.table("old").count()).isEqualTo(100);
  }

  @Test
  void aTableOfADatabaseStays() throws Exception {
    String table = "h2.PUBLIC.old";
    String quoted = "PUBLIC.\"old\"";
    spark.range(3).writeTo(table).create();
    spark.read().jdbc(url, quoted, new Properties()).createOrReplaceTempView("linked");

    assertEachLeaves(
        table,
        () -> spark.sql("INSERT OVERWRITE %s %s".formatted(table, JOIN)),
        () -> spark.sql("CREATE OR REPLACE TABLE %s AS %s".formatted(table, JOIN)),
        () -> spark.sql("INSERT OVERWRITE linked " + JOIN),
        () -> overwrite().insertInto(table),
        () -> overwrite().saveAsTable(table),
        () -> overwrite().jdbc(url, quoted, new Properties()),
        () -> spark.sql(JOIN).writeTo(table).overwrite(functions.lit(true)),
        () -> spark.sql(JOIN).writeTo(table).replace());
  }

  @Test
  void aSourceThatWeDoNotKnowIsStoppedBeforeItStartsAndNeverAfter() {
    Dataset<Row> rows = spark.sql(JOIN);
    DataFrameWriter<Row> writer = rows.write().mode("overwrite").format(Truncating.class.getName());

    assertThatThrownBy(writer::save).isInstanceOf(JoinTooLargeException.class);
    assertThat(EVENTS).isEmpty();

    spark.conf().set(MAX_ROWS, 10_000);
    writer.save();
    assertThat(EVENTS).containsExactly("truncated", "wrote 10000 and 10000");
    assertThatThrownBy(rows::count).isInstanceOf(JoinTooLargeException.class);
  }

  @ParameterizedTest
  @CsvSource({
    "guard.maxRows, '1,000,000'",
    "guard.action, stop",
    "reorder.enabled, yes",
    "timeout, soon"
  })
  void aMistypedSettingLosesNoTable(String name, String value) {
    spark.range(3).write().saveAsTable("old");
    spark.conf().set(MAX_ROWS, name.startsWith("reorder") ? "" : "1e9");
    spark.conf().set("spark.einsketch." + name, value);

    assertThatThrownBy(() -> overwrite().saveAsTable("old"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(name);
    assertThat(spark.table("old").count()).isEqualTo(3);
    spark.range(4).write().mode("overwrite").saveAsTable("old");
    assertThat(spark.table("old").count()).isEqualTo(4);
  }

  @Test
  void aWriteIsCheckedOnce() throws Exception {
    spark.range(3).write().saveAsTable("old");
    spark.conf().set(MAX_ROWS, 1000);
    Supplier<Dataset<Row>> rows =
        () -> spark.sql("SELECT a.id FROM a JOIN a b ON a.id % 50 = b.id % 50");
    List<String> ofQuery = JobLog.of(spark, () -> rows.get().collectAsList()).ownJobs;

    JobLog ofWrite =
        JobLog.of(spark, () -> rows.get().write().mode("overwrite").saveAsTable("old"));

    assertThat(ofWrite.ownJobs).isNotEmpty().isEqualTo(ofQuery);
  }

  @Test
  void aCommandThatDoesNotRunItsQueryIsNotStopped() throws Exception {
    spark.range(3).write().saveAsTable("old");
    spark.range(3).writeTo("h2.PUBLIC.old").create();
    Runnable commands =
        () ->
            Stream.of(
                    "CREATE TABLE IF NOT EXISTS old USING parquet AS " + JOIN,
                    "CREATE TABLE IF NOT EXISTS h2.PUBLIC.old AS " + JOIN,
                    "CREATE OR REPLACE TEMPORARY VIEW v AS " + JOIN,
                    "ALTER VIEW v AS " + JOIN,
                    "DESCRIBE QUERY " + JOIN,
                    "DESCRIBE v",
                    "SHOW COLUMNS IN v",
                    "CACHE LAZY TABLE v",
                    "REFRESH TABLE v",
                    "UNCACHE TABLE v",
                    "DROP VIEW v")
                .forEach(spark::sql);

    assertThat(JobLog.of(spark, commands).jobs).isZero();
  }

  @Test
  @DisabledIf(LocalSpark.IS_SPARK_3)
  void aStepOfARecursionOnlyWarnsOnceItsWriteHasBegun() {
    spark.range(3).write().saveAsTable("old");
    String sql =
        "WITH RECURSIVE r AS (SELECT k, 0 AS step FROM a UNION ALL SELECT k, step + 1 FROM r JOIN a"
            + " USING (k) WHERE step < 1) SELECT * FROM r";
    assertThatThrownBy(() -> spark.sql(sql).count()).isInstanceOf(JoinTooLargeException.class);

    String log = Log.of(() -> spark.sql(sql).write().mode("overwrite").saveAsTable("old"));

    assertThat(log).contains("would make 10,000 rows", "It runs, since its write has begun");
    assertThat(spark.table("old").count()).isEqualTo(10_100);
  }

  @Test
  @DisabledIf(LocalSpark.IS_SPARK_3)
  void theFirstStepOfARecursionOnlyWarnsToo() {
    spark.range(3).write().saveAsTable("old");
    String steps =
        "WITH RECURSIVE r AS (SELECT id, 0 AS step FROM (%s) UNION ALL SELECT id, step + 1 FROM r WHERE step < 1) SELECT id FROM r"
            .formatted(JOIN);
    // The shuffle makes the plan adaptive, and leaves the recursion in the stage that writes.
    String adaptive = steps + " UNION ALL SELECT MAX(id) FROM range(0, 9, 1, 2) GROUP BY id < 9";

    spark.conf().set(MAX_ROWS, "1,000");
    assertThatThrownBy(() -> spark.sql("INSERT OVERWRITE old " + steps))
        .isInstanceOf(BadInputException.class);
    spark.sql("REFRESH TABLE old");
    assertThat(spark.table("old").count()).isEqualTo(3);

    spark.conf().set(MAX_ROWS, 1000);
    for (Runnable write :
        List.<Runnable>of(
            () -> spark.sql("INSERT OVERWRITE old " + steps),
            () -> spark.sql(steps).write().mode("overwrite").saveAsTable("old"),
            () -> spark.sql("INSERT OVERWRITE old " + adaptive))) {
      assertThat(Log.of(write)).contains("10,000 rows", "It runs, since its write has begun");
    }
    assertThat(spark.table("old").count()).isEqualTo(20_001);
  }

  @Test
  void aWarningIsLoggedOnceAndTheWriteRuns() {
    spark.range(3).write().saveAsTable("old");
    spark.conf().set("spark.einsketch.guard.action", "warn");

    assertThat(Log.of(() -> overwrite().saveAsTable("old")))
        .containsOnlyOnce("would make 10,000 rows");
    assertThat(spark.table("old").count()).isEqualTo(10_000);
  }
}
