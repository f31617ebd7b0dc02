package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.einsketch.JoinTooLargeException;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Log;
import io.einsketch.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the guard reads and remembers, and that its troubles stay its own. */
@Tag("slow")
class GuardCostTest {
  private static final AtomicInteger OWN_CALLS = new AtomicInteger();
  private static final Semaphore STALL_ENDED = new Semaphore(0);

  private static final String MAX_ROWS = "spark.einsketch.guard.maxRows";

  @TempDir static Path shop;

  private final SparkSession spark = LocalSpark.withExtension();

  @BeforeAll
  static void writeTables() {
    Shop.write(LocalSpark.session(), shop);
  }

  @BeforeEach
  void guard() {
    Shop.register(spark, shop);
    spark.conf().set(MAX_ROWS, "1e5");
  }

  private JobLog run(String sql) throws Exception {
    return JobLog.of(spark, () -> spark.sql(sql).groupBy().count().collectAsList());
  }

  /** The function {@code odd(x)} gives x, but first does something else in a job of ours. */
  private String joinThatMisbehaves(UDF1<Long, Long> inOwnJob) {
    OWN_CALLS.set(0);
    STALL_ENDED.drainPermits();
    spark
        .udf()
        .register(
            "odd",
            (UDF1<Long, Long>)
                value -> {
                  TaskContext task = TaskContext.get();
                  String job = task == null ? null : task.getLocalProperty("spark.job.description");
                  if (job == null || !job.startsWith("einsketch")) {
                    return value;
                  }
                  OWN_CALLS.incrementAndGet();
                  return inOwnJob.call(value);
                },
            DataTypes.LongType);
    return "SELECT count(*) FROM sales s JOIN customers c ON s.customer = odd(c.customer)";
  }

  private static Long stall(Long value) throws InterruptedException {
    try {
      while (!TaskContext.get().isInterrupted()) {
        Thread.sleep(10);
      }
    } finally {
      STALL_ENDED.release();
    }
    return value;
  }

  @Test
  void knownRowsProveAJoinWithNoJob() throws Exception {
    spark.conf().set(MAX_ROWS, 20_000 * 1_100);
    assertThat(run(Shop.RUNAWAY).ownJobs).isEmpty();
  }

  @Test
  void theSmallerSideIsReadOnceForAllQueriesAndSessions(@TempDir Path fresh) throws Exception {
    spark.table("products").write().parquet(fresh + "/products");
    spark.read().parquet(fresh + "/products").createOrReplaceTempView("products");
    JobLog first = run(Shop.HEALTHY);
    assertThat(first.ownJobs).hasSize(1);
    assertThat(first.recordsRead).isEqualTo(20_000 + 2 * 50);

    SparkSession other = spark.newSession();
    other.conf().set(MAX_ROWS, "1e5");
    Dataset<Row> filtered =
        other
            .read()
            .parquet(shop + "/sales")
            .join(other.read().parquet(fresh + "/products").where("shelf = 1"), "product");
    assertThat(JobLog.of(spark, filtered::count).ownJobs).isEmpty();
  }

  @Test
  void rowsThatTheQueryHasCountedSpareAnEstimate() throws Exception {
    String groups = "(SELECT day, count(*) AS sold FROM sales GROUP BY day)";
    assertThat(run("SELECT * FROM %1$s a JOIN %1$s b ON a.sold < b.sold".formatted(groups)).ownJobs)
        .isEmpty();
  }

  @Test
  void aTableThatGainsFilesIsCountedAgain() {
    spark.table("products").write().saveAsTable("changing");
    String sql = "SELECT * FROM sales JOIN changing USING (product)";
    assertThat(spark.sql(sql).count()).isEqualTo(20_000);
    spark.sql("INSERT INTO changing SELECT 7, id FROM range(300)");
    assertThatThrownBy(() -> spark.sql(sql).count()).hasMessageContaining("140,000 rows");
    spark.sql("DROP TABLE changing");
  }

  @Test
  void aFileRewrittenUnderItsNameIsCountedAgain(@TempDir Path directory) throws IOException {
    Path file = directory.resolve("products.csv");
    Files.write(file, IntStream.range(1000, 1300).mapToObj(Integer::toString).toList());
    Files.setLastModifiedTime(file, FileTime.fromMillis(1_000_000));
    Dataset<Row> products = spark.read().schema("product BIGINT").csv(file.toString());
    assertThat(spark.table("sales").join(products, "product").count()).isZero();
    Files.write(file, Collections.nCopies(300, "0007"));
    assertThatThrownBy(() -> spark.table("sales").join(products, "product").count())
        .hasMessageContaining("120,000 rows");
  }

  @Test
  void aCountOfAStaleListingIsNotTakenForTheNewFile(@TempDir Path directory) throws IOException {
    Path file =
        Files.write(
            directory.resolve("products.csv"),
            IntStream.range(0, 50).mapToObj(Integer::toString).toList());
    Supplier<Dataset<Row>> read = () -> spark.read().schema("product BIGINT").csv(file.toString());
    Dataset<Row> stale = read.get();
    Files.write(file, Collections.nCopies(300, "7"), StandardOpenOption.APPEND);
    assertThat(spark.table("sales").join(stale, "product").count()).isLessThan(100_000);
    assertThatThrownBy(() -> spark.table("sales").join(read.get(), "product").count())
        .hasMessageContaining("140,000 rows");
  }

  @Test
  void anUnfilledCacheIsLeftForTheQueryToFill() {
    spark.conf().set("spark.einsketch.timeout", "300ms");
    joinThatMisbehaves(GuardCostTest::stall);
    Dataset<Row> cached =
        spark
            .sql("SELECT DISTINCT odd(product) AS product, shelf + product AS other FROM products")
            .cache();
    try {
      assertThat(spark.table("sales").join(cached, "product").count()).isEqualTo(20_000);
      assertThat(cached.count()).isEqualTo(50);
    } finally {
      cached.unpersist();
    }
  }

  @Test
  void aFaultInOneJoinLeavesTheOthersGuarded() {
    String faulty =
        joinThatMisbehaves(
            value -> {
              throw new IOException("injected");
            });
    assertThatThrownBy(
            () ->
                spark
                    .sql(faulty + " UNION ALL SELECT count(*) FROM sales, products")
                    .collectAsList())
        .hasMessageContaining("1,000,000 rows");
  }

  @Test
  void aCachedTableIsRememberedUntilItIsCachedAgain() throws Exception {
    spark.table("products").write().saveAsTable("kept");
    spark.sql("CACHE TABLE kept");
    String sql = "SELECT * FROM sales JOIN kept USING (product)";
    assertThat(run(sql).ownJobs).hasSize(1);
    assertThat(run(sql).ownJobs).isEmpty();
    spark.sql("INSERT INTO kept SELECT 7, id FROM range(300)");
    assertThat(spark.table("kept").count()).isEqualTo(350);
    assertThatThrownBy(() -> run(sql)).hasMessageContaining("140,000 rows");
    spark.sql("DROP TABLE kept");
  }

  @Test
  void onlyTheSelectedPartitionsOfManyAreRead(@TempDir Path directory) throws Exception {
    spark
        .range(0, 300 * 50, 1, 1)
        .selectExpr("id % 50 AS product", "id div 50 AS version")
        .write()
        .partitionBy("version")
        .parquet(directory + "/versions");
    spark.read().parquet(directory + "/versions").createOrReplaceTempView("versions");
    String sql = "SELECT * FROM sales JOIN versions USING (product) WHERE VERSION ";
    assertThat(run(sql + "= 7").recordsRead).isEqualTo(20_000 + 2 * 50);
    assertThatThrownBy(() -> run(sql + ">= 7")).hasMessageContaining("5,860,000 rows");
  }

  @Test
  void aFaultOfOursOnlyWarns() {
    String sql =
        joinThatMisbehaves(
            value -> {
              throw new IOException("injected");
            });
    assertThat(Log.of(() -> assertThat(LocalSpark.answer(spark, sql)).isEqualTo(Shop.RUNAWAY_ROWS)))
        .containsOnlyOnce(
            "einsketch failed while checking the size of joins; a join runs unguarded");
  }

  @Test
  void aTimeOutOnlyWarns() {
    spark.conf().set("spark.einsketch.timeout", "300ms");
    String sql = joinThatMisbehaves(GuardCostTest::stall);
    assertThat(Log.of(() -> assertThat(LocalSpark.answer(spark, sql)).isEqualTo(Shop.RUNAWAY_ROWS)))
        .containsOnlyOnce("einsketch gave up checking the size of joins after 300 ms");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void cancellingTheQueryEndsOurJobAndTheQuery(boolean byInterrupt) throws Exception {
    String sql = joinThatMisbehaves(GuardCostTest::stall);
    CompletableFuture<Throwable> ended = new CompletableFuture<>();
    Thread query =
        new Thread(
            () -> {
              spark.sparkContext().setJobGroup("user", "a query", false);
              ended.complete(catchThrowable(() -> spark.sql(sql).collectAsList()));
            });
    query.start();
    while (OWN_CALLS.get() == 0 && !ended.isDone()) {
      Thread.sleep(10);
    }
    if (byInterrupt) {
      query.interrupt();
    } else {
      spark.sparkContext().cancelJobGroup("user");
    }
    assertThat(ended.get(1, TimeUnit.MINUTES))
        .hasStackTraceContaining(byInterrupt ? "InterruptedException" : "cancelled");
    assertThat(STALL_ENDED.tryAcquire(1, TimeUnit.MINUTES)).isTrue();
  }

  @Test
  void concurrentQueriesAndSessionsKeepTheirOwnLimits() throws Exception {
    SparkSession unguarded = spark.newSession();
    Shop.register(unguarded, shop);
    List<Callable<Object>> queries = new ArrayList<>();
    for (int round = 0; round < 2; round++) {
      queries.add(() -> spark.sql(Shop.HEALTHY).count());
      queries.add(() -> catchThrowable(() -> spark.sql(Shop.RUNAWAY).count()).getClass());
      queries.add(() -> unguarded.sql(Shop.RUNAWAY).count());
    }
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      List<Object> expected = List.of(20_000L, JoinTooLargeException.class, Shop.RUNAWAY_ROWS);
      List<Future<Object>> results = threads.invokeAll(queries);
      for (int query = 0; query < results.size(); query++) {
        assertThat(results.get(query).get()).isEqualTo(expected.get(query % 3));
      }
    } finally {
      threads.shutdown();
    }
  }
}
