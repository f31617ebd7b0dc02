package io.einsketch.benchmarks;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import io.einsketch.JoinTooLargeException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.DoubleSupplier;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "session",
    description = "The guard and the reordering, on healthy, runaway and misordered queries.")
final class SessionBenchmark implements Callable<Integer> {
  private static final String MAX_ROWS = "spark.einsketch.guard.maxRows";
  private static final String REORDER = "spark.einsketch.reorder.enabled";

  enum Part {
    TPCH,
    TPCDS,
    RUNAWAY,
    MISORDERED
  }

  @Option(names = "--parts", split = ",", description = "Some of ${COMPLETION-CANDIDATES}.")
  private List<Part> parts = List.of(Part.values());

  @Option(
      names = "--queries",
      paramLabel = "REGEX",
      description = "Only the queries with such names.")
  private String only = ".*";

  @Option(names = "--runs", description = "Of each healthy or misordered query (default: 1).")
  private int runs = 1;

  @Option(names = "--data", paramLabel = "DIR", description = "The folder with stats and lsqb.")
  private Path data = Path.of("data");

  @Override
  public Integer call() throws IOException {
    SparkSession shared = Bench.withExtension(2);
    for (Part part : parts) {
      switch (part) {
        case TPCH -> healthy(shared, SparkQueries.TPCH);
        case TPCDS -> healthy(shared, SparkQueries.TPCDS);
        case RUNAWAY -> runaways(shared.newSession());
        case MISORDERED -> misordered(shared.newSession());
      }
    }
    return 0;
  }

  /** Each pass runs every query once each way, and starts with nothing remembered. */
  private void healthy(SparkSession shared, SparkQueries workload) throws IOException {
    SparkSession spark = shared.newSession();
    Workload tables = workload.tables(spark);
    Map<String, String> queries = workload.queries();
    queries.keySet().removeIf(name -> !name.matches(only));
    tables.register();
    // Spark's own start-up, which would fall on whichever came first, is kept out.
    queries.values().stream().limit(1).forEach(sql -> spark.sql(sql).collectAsList());
    double[] totals = new double[2];
    for (int pass = 0; pass < runs; pass++) {
      registerAnew(spark, tables, workload.folder());
      Bench.heading(workload + ", seconds", "query", "off", "on", "same rows");
      // The second finds some code compiled by the first, so they take turns at being first.
      int turn = pass;
      for (Map.Entry<String, String> query : queries.entrySet()) {
        List<List<Row>> rows = new ArrayList<>();
        DoubleSupplier off = () -> collect(switched(spark, false), query.getValue(), rows);
        DoubleSupplier on = () -> collect(switched(spark, true), query.getValue(), rows);
        Map<String, Race.Result> results =
            (turn++ % 2 == 0
                    ? new Race().add("on", 0, 1, on).add("off", 0, 1, off)
                    : new Race().add("off", 0, 1, off).add("on", 0, 1, on))
                .run();
        totals[0] += seconds(results, "off");
        totals[1] += seconds(results, "on");
        Bench.row(
            query.getKey(),
            seconds(results, "off"),
            seconds(results, "on"),
            areSame(rows.get(0), rows.get(1)));
      }
      Bench.row("all so far", totals[0], totals[1], "");
      Bench.row("on over off", "", totals[1] / totals[0], "");
    }
  }

  private static SparkSession switched(SparkSession spark, boolean on) {
    spark.conf().set(MAX_ROWS, on ? "1e9" : "");
    spark.conf().set(REORDER, on);
    return spark;
  }

  private static double collect(SparkSession spark, String sql, List<List<Row>> results) {
    results.add(spark.sql(sql).collectAsList());
    return results.size();
  }

  private static boolean areSame(List<Row> one, List<Row> other) {
    return HashMultiset.create(one).equals(HashMultiset.create(other));
  }

  private void runaways(SparkSession spark) {
    Workload shop = ShopTables.of(spark);
    spark.conf().set(MAX_ROWS, "1e9");
    Bench.heading("runaway queries", "cause", "estimate", "scan, s", "stopped after, s", "scans");
    for (Runaway runaway : Runaway.ALL) {
      if (runaway.cause().matches(only)) {
        Map<String, Race.Result> results =
            new Race()
                .add("forget", 1, 3, () -> registerAnew(spark, shop, "shop"))
                .add("scan", 1, 3, () -> spark.sql(runaway.scan()).collectAsList().size())
                .add("stop", 1, 3, () -> stoppedAt(spark, runaway.sql()))
                .run();
        Bench.row(
            runaway.cause(),
            requireNonNull(results.get("stop")).answer(),
            seconds(results, "scan"),
            seconds(results, "stop"),
            seconds(results, "stop") / seconds(results, "scan"));
      }
    }
  }

  /** With another option each time, which makes the same files a new version of each table. */
  private static double registerAnew(SparkSession spark, Workload workload, String folder) {
    for (String table : workload.tables().keySet()) {
      spark
          .read()
          .option("run", System.nanoTime())
          .parquet(Bench.scratch(folder + "/" + table))
          .createOrReplaceTempView(table);
    }
    return workload.tables().size();
  }

  private static double stoppedAt(SparkSession spark, String sql) {
    try {
      spark.sql(sql).write().format("noop").mode("overwrite").save();
    } catch (JoinTooLargeException e) {
      return e.estimate().value();
    }
    throw new IllegalStateException("the guard let this through: " + sql);
  }

  private void misordered(SparkSession spark) throws IOException {
    Workload tables = Misordered.tables(spark, data);
    tables.register();
    SparkSession costBased = CostBasedOptimizer.variants(spark, tables).get(0).session();
    race("misordered queries", Misordered.queries(spark, data), spark, costBased);
    race("false alarms", Misordered.falseAlarms(), spark, costBased);
  }

  private void race(
      String title, Map<String, String> queries, SparkSession spark, SparkSession costBased) {
    queries.keySet().removeIf(name -> !name.matches(only));
    List<String> contenders = List.of("Spark", "cost-based", "reordered");
    Bench.heading(
        title + ", seconds",
        "query",
        "Spark",
        "cost-based",
        "reordered",
        "speed-up",
        "same answer");
    double[] totals = new double[contenders.size()];
    queries.forEach(
        (name, sql) -> {
          Map<String, Race.Result> results =
              new Race()
                  .add("Spark", 0, runs, () -> answer(spark, false, sql))
                  .add("cost-based", 0, runs, () -> answer(costBased, false, sql))
                  .add("reordered", 0, runs, () -> answer(spark, true, sql))
                  .run();
          double[] times = contenders.stream().mapToDouble(one -> seconds(results, one)).toArray();
          Arrays.setAll(totals, contender -> totals[contender] + times[contender]);
          boolean same = results.values().stream().map(Race.Result::answer).distinct().count() == 1;
          Bench.row(name, times[0], times[1], times[2], times[0] / times[2], same);
        });
    Bench.row("all", totals[0], totals[1], totals[2], totals[0] / totals[2], "");
  }

  private static double answer(SparkSession spark, boolean reorders, String sql) {
    spark.conf().set(REORDER, reorders);
    return Bench.answer(spark, sql);
  }

  private static double seconds(Map<String, Race.Result> results, String contender) {
    return requireNonNull(results.get(contender)).seconds();
  }
}
