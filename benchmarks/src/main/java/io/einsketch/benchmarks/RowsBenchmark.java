package io.einsketch.benchmarks;

import io.einsketch.spark.JoinSize;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "rows",
    description = "The time of the speed workload against its rows, beside Spark and DuckDB.",
    showDefaultValues = true)
final class RowsBenchmark implements Callable<Integer> {
  private static final int CORES = Runtime.getRuntime().availableProcessors();

  /** The join itself grows much faster than its tables, and takes many minutes beyond this. */
  private static final double LARGEST_PLAIN_SCALE = 1;

  @Option(names = "--scales", split = ",", description = "Multiples of the workload's rows.")
  private List<Double> scales = List.of(0.1, 0.3, 1.0, 3.0);

  @Option(names = "--runs", description = "Timed runs, except that the slow joins have one.")
  private int runs = 3;

  @Option(names = "--plot", description = "Draws the times as a PNG file.")
  private @Nullable Path plot;

  @Override
  public Integer call() throws IOException, SQLException {
    SparkSession spark = Bench.spark(CORES);
    Plot times = new Plot();
    Bench.heading("Time against rows", "rows, millions", "contender", "seconds", "answer");
    for (int position = 0; position < scales.size(); position++) {
      SpeedTables tables = SpeedTables.generate(spark, scales.get(position));
      try (DuckDb duck = new DuckDb(CORES, tables.paths())) {
        race(spark, duck, tables, position == 0 ? 5 : 0)
            .run()
            .forEach(
                (name, result) -> {
                  Bench.row(
                      tables.millionsOfRows(),
                      name,
                      result.seconds(),
                      Double.isNaN(result.answer()) ? "" : Math.round(result.answer()));
                  times.add(name, tables.millionsOfRows(), result.seconds());
                });
      }
    }
    if (plot != null) {
      times.write(
          plot,
          "The time to count a join of three tables",
          new Plot.Axis("rows in the tables, millions", 2, "0"),
          new Plot.Axis("seconds", 10, "0.#"));
    }
    return 0;
  }

  private Race race(SparkSession spark, DuckDb duck, SpeedTables tables, int warmUps) {
    tables.register(spark);
    SparkSession hashed = spark.newSession();
    tables.withKeys(spark, KeyKind.HASHED).register(hashed);
    Race race =
        new Race()
            .add("einsketch", warmUps, runs, () -> estimate(spark))
            .add("einsketch, hashed keys", warmUps, runs, () -> estimate(hashed))
            .add(
                "Spark, summing the keys",
                warmUps,
                runs,
                () -> Bench.answer(spark, SpeedTables.SCAN) * Double.NaN)
            .add(
                "DuckDB, grouped first", warmUps, runs, () -> duck.answer(SpeedTables.GROUPED_JOIN))
            .add(
                "Spark, grouped first",
                Math.min(1, warmUps),
                1,
                () -> Bench.answer(spark, SpeedTables.GROUPED_JOIN));
    return tables.scale() > LARGEST_PLAIN_SCALE
        ? race
        : race.add("DuckDB, plain count", 0, 1, () -> duck.answer(SpeedTables.JOIN))
            .add(
                "Spark, plain count",
                Math.min(1, warmUps),
                1,
                () -> Bench.answer(spark, SpeedTables.JOIN));
  }

  private static double estimate(SparkSession spark) {
    return JoinSize.of(spark, SpeedTables.JOIN).estimate().value();
  }
}
