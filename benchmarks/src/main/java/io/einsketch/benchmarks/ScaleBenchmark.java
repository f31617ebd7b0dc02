package io.einsketch.benchmarks;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.spark.JoinSize;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "scale",
    description = "Errors and scans on large TPC-H tables, on Spark and with the default options.",
    showDefaultValues = true)
final class ScaleBenchmark implements Callable<Integer> {
  @Option(names = "--data", required = true, description = "The reference data: tpch/.")
  private Path data = Path.of("");

  @Option(names = "--scale", description = "TPC-H's scale factor.")
  private int scale = 10;

  @Option(names = "--seeds", description = "Runs seeds 1 to this.")
  private int seeds = 3;

  @Override
  public Integer call() throws IOException, SQLException {
    SparkSession spark = Bench.spark(Runtime.getRuntime().availableProcessors());
    Workload tpch = Workload.tpch(spark, data, scale);
    tpch.register();
    Map<String, Score> scores = new LinkedHashMap<>();
    Score all = new Score();
    for (Workload.Query query : tpch.queries()) {
      long rows = rowsOfOneScan(spark, query.sql());
      for (long seed = 1; seed <= seeds; seed++) {
        Estimate estimate =
            JoinSize.of(spark, query.sql()).estimate(Options.defaults().withSeed(seed));
        String name = String.format(Locale.ROOT, "%s, size %,d", query.name(), estimate.size());
        scores.computeIfAbsent(name, unused -> new Score()).add(estimate, query.truth(), rows);
        all.add(estimate, query.truth(), rows);
      }
    }
    scores.put("all", all);
    Score.print("TPC-H scale " + scale, "query", scores);
    return 0;
  }

  /** What a method reads that scans every relation once. */
  private static long rowsOfOneScan(SparkSession spark, String sql) {
    return JoinSize.of(spark, sql)
        .estimate(Options.defaults().withMethod(Method.CONVOLUTION).withSize(16).withRepetitions(1))
        .rowsRead();
  }
}
