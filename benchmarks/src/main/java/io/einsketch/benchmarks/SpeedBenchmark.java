package io.einsketch.benchmarks;

import static java.util.Objects.requireNonNull;

import io.einsketch.spark.JoinSize;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "speed",
    description = "The time of an estimate beside that of a scan and of exact answers.",
    showDefaultValues = true)
final class SpeedBenchmark implements Callable<Integer> {
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final int WARM_UPS = 5;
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

  @Option(names = "--scale", description = "Of TPC-H.")
  private int scale = 1;

  @Override
  public Integer call() throws IOException, SQLException {
    SparkSession spark = Bench.spark(CORES);
    for (Suite suite : suites) {
      switch (suite) {
        case WORKLOAD -> workload(spark);
        case TPCH ->
            tpch(
                spark, scale == 1 ? Workload.tpch(spark, data) : Workload.tpch(spark, data, scale));
        case STATS -> stats(spark, Workload.stats(spark, data));
      }
    }
    return 0;
  }

  private void workload(SparkSession spark) throws SQLException {
    SpeedTables tables = SpeedTables.generate(spark, 1);
    workload(spark, "no filters", tables, UnaryOperator.identity(), slowRuns);
    workload(spark, "a filter on each table", tables, SpeedTables::filtered, 0);
  }

  private void workload(
      SparkSession spark,
      String title,
      SpeedTables tables,
      UnaryOperator<String> filters,
      int joinRuns)
      throws SQLException {
    tables.register(spark);
    String join = filters.apply(SpeedTables.JOIN);
    String grouped = filters.apply(SpeedTables.GROUPED_JOIN);
    String scan = filters.apply(SpeedTables.SCAN);
    try (DuckDb duck = new DuckDb(CORES, tables.paths())) {
      double truth = duck.answer(grouped);
      Race race =
          new Race()
              .add(OURS, WARM_UPS, runs, () -> JoinSize.of(spark, join).estimate().value())
              .add(
                  "Spark, reading the columns",
                  WARM_UPS,
                  runs,
                  () -> Bench.readColumns(spark, scan) * Double.NaN)
              .add(
                  "Spark, summing the keys",
                  WARM_UPS,
                  runs,
                  () -> Bench.answer(spark, scan) * Double.NaN)
              .add("DuckDB, grouped first", 0, runs, () -> duck.answer(grouped));
      if (joinRuns > 0) {
        // These run long enough to warm themselves up.
        race.add("Spark, grouped first", 0, joinRuns, () -> Bench.answer(spark, grouped))
            .add("Spark, plain count", 0, joinRuns, () -> Bench.answer(spark, join))
            .add("DuckDB, plain count", 0, joinRuns, () -> duck.answer(join));
      }
      Map<String, Race.Result> results = race.run();
      Bench.heading(
          "Speed workload, " + title,
          "contender",
          "seconds",
          "einsketch's time over it",
          "error, %");
      results.forEach(
          (name, result) ->
              Bench.row(
                  name,
                  result.seconds(),
                  seconds(results, OURS) / result.seconds(),
                  percentError(result.answer(), truth)));
    }
  }

  private void tpch(SparkSession spark, Workload workload) {
    workload.register();
    // Compiles Spark's and our code first. Larger scales run long enough to do that themselves.
    if (scale == 1) {
      workload.queries().forEach(query -> race(spark, List.of(query.sql()), 1));
    }
    Bench.heading(
        "TPC-H scale " + scale, "query", "einsketch, s", "Spark exact, s", "speed-up", "error, %");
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
