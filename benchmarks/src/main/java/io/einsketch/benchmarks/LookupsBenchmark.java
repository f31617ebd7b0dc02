package io.einsketch.benchmarks;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.einsketch.Options;
import io.einsketch.spark.Explanation;
import io.einsketch.spark.JoinCheck;
import io.einsketch.spark.JoinSize;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "lookups",
    description = "Joins of a fact table to six dimensions, beside a scan and the query.",
    showDefaultValues = true)
final class LookupsBenchmark implements Runnable {
  private static final long FACTS = 15_000_000;
  private static final List<Integer> DIMENSIONS =
      List.of(1_000_000, 200_000, 50_000, 10_000, 2000, 100);

  enum Shape {
    LEFT,
    INNER,
    /** Left and inner joins in turn. */
    MIXED,
    /** Left joins, of which every second is on a column of the dimension before. */
    SNOWFLAKE;

    String join(int dimension) {
      boolean isOdd = dimension % 2 == 1;
      return " %s JOIN d%d ON %s = d%2$d.id"
          .formatted(
              this == INNER || (this == MIXED && isOdd) ? "INNER" : "LEFT",
              dimension,
              key(dimension));
    }

    String key(int dimension) {
      return this == SNOWFLAKE && dimension % 2 == 1
          ? "d%d.next".formatted(dimension - 1)
          : "k" + dimension;
    }
  }

  @Option(names = "--shapes", split = ",", description = "Some of ${COMPLETION-CANDIDATES}.")
  private List<Shape> shapes = List.of(Shape.values());

  @Option(names = "--runs", description = "Timed runs.")
  private int runs = 3;

  @Override
  public void run() {
    SparkSession spark = Bench.spark(2);
    // A fiftieth of the keys are in no dimension.
    register(
        spark,
        "facts",
        FACTS,
        dimensions()
            .map(
                id ->
                    "CAST(1.04 * %d * pow(rand(%d), 2) AS BIGINT) AS k%d"
                        .formatted(DIMENSIONS.get(id), 1000 * id, id))
            .toArray(String[]::new));
    dimensions()
        .forEach(
            id ->
                register(
                    spark, "d" + id, DIMENSIONS.get(id), "id", "id % 7 AS v", "id DIV 21 AS next"));
    Bench.heading(
        "Lookups", "joins", "a scan, s", "Spark's run, scans", "estimate", "explain", "check");
    shapes.forEach(shape -> race(spark, shape));
  }

  private void race(SparkSession spark, Shape shape) {
    String scan =
        dimensions()
                .map(shape::key)
                .filter(key -> key.startsWith("k"))
                .collect(joining(" + ", "SELECT SUM(", ") FROM facts"))
            + each(" UNION ALL SELECT SUM(id) FROM d%d", "");
    String from = dimensions().map(shape::join).collect(joining("", " FROM facts", ""));
    String sql = "SELECT " + each("SUM(d%d.v)", ", ") + from;
    String count = "SELECT COUNT(*)" + from;
    Map<String, Race.Result> results =
        new Race()
            .add("scan", 1, runs, () -> spark.sql(scan).collectAsList().size())
            .add("Spark's run", 1, runs, () -> Bench.answer(spark, sql))
            .add("estimate", 1, runs, () -> JoinSize.of(spark, count).estimate().value())
            .add(
                "explain",
                1,
                runs,
                () -> Explanation.of(spark, sql, Options.defaults()).rows().value())
            .add("check", 1, runs, () -> JoinCheck.of(spark, sql).joins().size())
            .run();
    double scanned = requireNonNull(results.get("scan")).seconds();
    Bench.row(
        Stream.concat(
                Stream.of(shape, scanned),
                results.values().stream().skip(1).map(result -> result.seconds() / scanned))
            .toArray());
  }

  private static Stream<Integer> dimensions() {
    return IntStream.range(0, DIMENSIONS.size()).boxed();
  }

  private static String each(String format, String separator) {
    return dimensions().map(format::formatted).collect(joining(separator));
  }

  private static void register(SparkSession spark, String table, long rows, String... columns) {
    String path =
        Bench.stored("lookups/" + table, () -> spark.range(0, rows, 1, 4).selectExpr(columns));
    spark.read().parquet(path).createOrReplaceTempView(table);
  }
}
