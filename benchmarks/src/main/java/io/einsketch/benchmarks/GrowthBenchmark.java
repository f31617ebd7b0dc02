package io.einsketch.benchmarks;

import io.einsketch.spark.JoinSize;
import java.lang.management.ManagementFactory;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;

@Command(
    name = "growth",
    description =
        "How time, memory and traffic grow with rows, partitions and cores, in a heap of 1 GiB.")
final class GrowthBenchmark implements Callable<Integer> {
  private static final int RUNS = 3;

  @Override
  public Integer call() {
    System.out.printf("Heap limit: %d MiB%n", Runtime.getRuntime().maxMemory() >> 20);
    SparkSession spark = Bench.spark(2);
    SpeedTables base = SpeedTables.generate(spark, 1);
    SpeedTables tenfold = SpeedTables.generate(spark, 10);
    rows(spark, base, tenfold);
    partitions(spark, base, tenfold);
    spark.stop();
    cores(base);
    return 0;
  }

  private static void rows(SparkSession spark, SpeedTables base, SpeedTables tenfold) {
    Map<String, Race.Result> results =
        new Race()
            .add("43 million", 2, RUNS, () -> estimate(spark, base))
            .add("430 million", 0, RUNS, () -> estimate(spark, tenfold))
            .run();
    print("Rows", results);
  }

  /** A context has its cores for life, so each run starts one and warms it up. */
  private static void cores(SpeedTables tables) {
    Map<Integer, double[]> times = new TreeMap<>(Map.of(1, new double[RUNS], 2, new double[RUNS]));
    for (int run = 0; run < RUNS; run++) {
      for (Map.Entry<Integer, double[]> entry : times.entrySet()) {
        SparkSession spark = Bench.spark(entry.getKey());
        entry.getValue()[run] =
            new Race()
                .add("", 1, RUNS, () -> estimate(spark, tables))
                .run()
                .values()
                .iterator()
                .next()
                .seconds();
        spark.stop();
      }
    }
    Map<String, Race.Result> results = new LinkedHashMap<>();
    times.forEach((cores, seconds) -> results.put(cores.toString(), Race.Result.of(seconds, 0)));
    print("Cores", results);
  }

  private static void print(String varied, Map<String, Race.Result> results) {
    Bench.heading(varied, varied.toLowerCase(Locale.ROOT), "seconds", "times the first");
    double first = results.values().iterator().next().seconds();
    results.forEach((name, result) -> Bench.row(name, result.seconds(), result.seconds() / first));
  }

  private static void partitions(SparkSession spark, SpeedTables base, SpeedTables tenfold) {
    Bench.heading(
        "Partitions",
        "rows, millions",
        "tasks",
        "seconds",
        "shuffled, MiB",
        "sent to the driver, MiB",
        "most live heap, MiB");
    for (int partitions : List.of(20, 200, 2000)) {
      traffic(spark, base, 43, partitions);
    }
    traffic(spark, tenfold, 430, 20);
  }

  /** Splits generated tables, since Parquet files cannot be split below a row group. */
  private static void traffic(
      SparkSession spark, SpeedTables tables, int millions, int partitions) {
    tables.registerUnstored(spark, partitions);
    Traffic traffic = new Traffic();
    spark.sparkContext().addSparkListener(traffic);
    double seconds = JoinSize.of(spark, SpeedTables.JOIN).estimate().seconds();
    traffic.await(spark);
    Bench.row(
        millions,
        traffic.tasks,
        seconds,
        traffic.shuffled >> 20,
        traffic.results >> 20,
        traffic.liveHeap >> 20);
  }

  private static double estimate(SparkSession spark, SpeedTables tables) {
    tables.register(spark);
    return JoinSize.of(spark, SpeedTables.JOIN).estimate().value();
  }

  /**
   * The heap is that of the whole JVM, which in local mode holds the tasks as well as the driver.
   */
  private static final class Traffic extends SparkListener {
    private static final long HEAP_PERIOD = TimeUnit.SECONDS.toNanos(1);

    long tasks;
    long shuffled;
    long results;
    long liveHeap;
    private long lastLook = System.nanoTime() - HEAP_PERIOD;

    @Override
    public void onTaskEnd(SparkListenerTaskEnd end) {
      tasks++;
      shuffled += end.taskMetrics().shuffleWriteMetrics().bytesWritten();
      results += end.taskMetrics().resultSize();
      if (System.nanoTime() - lastLook >= HEAP_PERIOD) {
        ManagementFactory.getMemoryMXBean().gc();
        liveHeap =
            Math.max(liveHeap, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
        lastLook = System.nanoTime();
      }
    }

    void await(SparkSession spark) {
      try {
        spark.sparkContext().listenerBus().waitUntilEmpty();
      } catch (TimeoutException e) {
        throw new IllegalStateException(e);
      }
      spark.sparkContext().removeSparkListener(this);
    }
  }
}
