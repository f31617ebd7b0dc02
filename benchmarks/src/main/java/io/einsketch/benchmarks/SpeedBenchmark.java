package io.einsketch.benchmarks;

import static java.util.Objects.requireNonNull;

import io.einsketch.spark.JoinSize;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "speed",
    description = "The time of an estimate beside that of a scan and of exact answers.",
    showDefaultValues = true)
final class SpeedBenchmark implements Callable<Integer> {
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final String OURS = "einsketch";
  private static final String SPARK = "Spark";

  enum Suite {
    WORKLOAD,
    TPCH,
    STATS
  }

  @Option(names = "--data", required = true, description = "The reference data: stats/ and tpch/.")
  private Path data = Path.of("");

  @Option(names = "--suites", split = ",")
  private List<Suite> suites = List.of(Suite.values());

  @Option(names = "--runs", description = "Timed runs of what takes seconds.")
  private int runs = 7;

  @Option(
      names = "--slow-runs",
      description =
          "Timed runs of what takes minutes; 0 leaves the exact joins of the workload out.")
  private int slowRuns = 3;

  @Override
  public Integer call() throws IOException, SQLException {
    SparkSession spark = Bench.spark(CORES);
    for (Suite suite : suites) {
      switch (suite) {
        case WORKLOAD -> workload(spark);
        case TPCH -> tpch(spark, Workload.tpch(spark, data));
        case STATS -> stats(spark, Workload.stats(spark, data));
      }
    }
    return 0;
  }

  private void workload(SparkSession spark) throws SQLException {
    SpeedTables tables = SpeedTables.generate(spark, 1);
    tables.register(spark);
    try (DuckDb duck = new DuckDb(CORES, tables.paths())) {
      double truth = duck.answer(SpeedTables.GROUPED_JOIN);
      Race race =
          new Race()
              .add(OURS, 3, runs, () -> JoinSize.of(spark, SpeedTables.JOIN).estimate().value())
              .add(
                  "Spark, scan of the keys",
                  3,
                  runs,
                  () -> Bench.answer(spark, SpeedTables.SCAN) * Double.NaN);
      if (slowRuns > 0) {
        // These run long enough to warm themselves up.
        race.add(
                "Spark, grouped first",
                0,
                slowRuns,
                () -> Bench.answer(spark, SpeedTables.GROUPED_JOIN))
            .add("Spark, plain count", 0, slowRuns, () -> Bench.answer(spark, SpeedTables.JOIN))
            .add("DuckDB, grouped first", 0, runs, () -> duck.answer(SpeedTables.GROUPED_JOIN))
            .add("DuckDB, plain count", 0, slowRuns, () -> duck.answer(SpeedTables.JOIN));
      }
      Map<String, Race.Result> results = race.run();
      Bench.heading("Speed workload", "contender", "seconds", "times einsketch's", "error, %");
      results.forEach(
          (name, result) ->
              Bench.row(
                  name,
                  result.seconds(),
                  result.seconds() / seconds(results, OURS),
                  percentError(result.answer(), truth)));
    }
  }

  private void tpch(SparkSession spark, Workload workload) {
    workload.register();
    // Compiles Spark's and our code before the first query is timed.
    workload.queries().forEach(query -> race(spark, List.of(query.sql()), 1));
    Bench.heading(
        "TPC-H scale 1", "query", "einsketch, s", "Spark exact, s", "speed-up", "error, %");
    double ours = 0;
    double theirs = 0;
    for (Workload.Query query : workload.queries()) {
      Map<String, Race.Result> results = race(spark, List.of(query.sql()), Math.max(1, slowRuns));
      ours += seconds(results, OURS);
      theirs += seconds(results, SPARK);
      Bench.row(
          query.name(),
          seconds(results, OURS),
          seconds(results, SPARK),
          seconds(results, SPARK) / seconds(results, OURS),
          percentError(requireNonNull(results.get(OURS)).answer(), query.truth()));
    }
    Bench.row("total", ours, theirs, theirs / ours, "");
  }

  private void stats(SparkSession spark, Workload workload) {
    workload.register();
    List<String> queries = workload.queries().stream().map(Workload.Query::sql).toList();
    Bench.heading("STATS, 329 queries", "both read", "einsketch, s", "Spark exact, s", "speed-up");
    total(spark, "CSV files", queries);
    workload.cache();
    total(spark, "cached tables", queries);
  }

  private void total(SparkSession spark, String label, List<String> queries) {
    race(spark, queries.subList(0, 40), 1);
    Map<String, Race.Result> results = race(spark, queries, Math.max(1, slowRuns));
    Bench.row(
        label,
        seconds(results, OURS),
        seconds(results, SPARK),
        seconds(results, SPARK) / seconds(results, OURS));
  }

  private static Map<String, Race.Result> race(SparkSession spark, List<String> queries, int runs) {
    return new Race()
        .add(
            OURS,
            0,
            runs,
            () ->
                queries.stream()
                    .mapToDouble(sql -> JoinSize.of(spark, sql).estimate().value())
                    .sum())
        .add(
            SPARK,
            0,
            runs,
            () -> queries.stream().mapToDouble(sql -> Bench.answer(spark, sql)).sum())
        .run();
  }

  private static double seconds(Map<String, Race.Result> results, String name) {
    return requireNonNull(results.get(name)).seconds();
  }

  private static double percentError(double answer, double truth) {
    return 100 * Math.abs(answer / truth - 1);
  }
}
