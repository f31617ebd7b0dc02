package io.einsketch.benchmarks;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.spark.Explanation;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "shapes", description = "explain on very many joins, and on joins with a range.")
final class ShapesBenchmark implements Runnable {
  private static final int TINY_ROWS = 100;

  private static final List<Ranged> RANGED =
      List.of(
          new Ranged(
              "range, healthy",
              "sales s JOIN promotions p ON s.product = p.product AND day BETWEEN first AND last",
              "product + day",
              "promotions",
              "product + first + last"),
          new Ranged(
              "range, exploding",
              "sales s JOIN promotions p ON s.store = p.store AND day BETWEEN first AND last",
              "store + day",
              "promotions",
              "store + first + last"),
          new Ranged(
              "self-join, healthy",
              "sales a JOIN sales b ON a.basket = b.basket AND a.product < b.product",
              "basket + product",
              "sales",
              "basket + product"),
          new Ranged(
              "self-join, exploding",
              "sales a JOIN sales b ON a.product = b.product AND a.day < b.day",
              "product + day",
              "sales",
              "product + day"));

  /** A join of the sales with another table, and the sum of the columns that it needs of each. */
  private record Ranged(String name, String from, String ofSales, String other, String ofOther) {
    String scan() {
      return "SELECT SUM(%s) FROM sales UNION ALL SELECT SUM(%s) FROM %s"
          .formatted(ofSales, ofOther, other);
    }
  }

  enum Part {
    PLANNING,
    JOINS,
    RANGES
  }

  @Option(names = "--parts", split = ",", description = "Some of ${COMPLETION-CANDIDATES}.")
  private List<Part> parts = List.of(Part.values());

  @Option(names = "--queries", paramLabel = "REGEX", description = "Only those with such names.")
  private String only = ".*";

  @Option(names = "--joins", split = ",", description = "Of each long query (default: 200).")
  private List<Integer> lengths = List.of(200);

  @Option(names = "--runs", description = "Of each query (default: 3).")
  private int runs = 3;

  @Override
  public void run() {
    SparkSession spark = Bench.spark(2);
    if (parts.contains(Part.PLANNING) || parts.contains(Part.JOINS)) {
      manyJoins(spark);
    }
    if (parts.contains(Part.RANGES)) {
      ranges(spark);
    }
  }

  private void manyJoins(SparkSession spark) {
    Bench.heading(
        "many joins, seconds", "query", "joins", "Spark's planning", "explain", "largest join");
    for (String name : List.of("inner chain", "left chain", "inner star", "left star")) {
      if (name.matches(only)) {
        explain(spark, longQuery(spark, name, 12));
        for (int joins : lengths) {
          String sql = longQuery(spark, name, joins);
          Map<String, Race.Result> results =
              new Race()
                  .add(
                      "plan",
                      0,
                      parts.contains(Part.PLANNING) ? runs : 0,
                      () -> optimize(spark, sql))
                  .add(
                      "explain",
                      0,
                      parts.contains(Part.JOINS) ? runs : 0,
                      () -> explain(spark, sql).value())
                  .run();
          Race.Result explained = requireNonNull(results.get("explain"));
          Bench.row(name, joins, seconds(results, "plan"), explained.seconds(), explained.answer());
        }
      }
    }
  }

  /** Each join is to a Parquet table of its own, and keeps the number of rows. */
  private static String longQuery(SparkSession spark, String name, int joins) {
    String tables =
        Bench.stored(
            "tiny-tables",
            () ->
                spark
                    .range(1000L * TINY_ROWS)
                    .selectExpr(
                        "id % 1000 + 1 AS t",
                        "id DIV 1000 AS id",
                        "(7 * (id DIV 1000) + id % 1000) % " + TINY_ROWS + " AS next"),
            "t");
    for (int table = 1; table <= joins; table++) {
      spark
          .read()
          .schema("id LONG, next LONG")
          .parquet(tables + "/t=" + table)
          .createOrReplaceTempView("t" + table);
    }
    String[] keys =
        IntStream.rangeClosed(0, joins)
            .mapToObj(key -> "(id + %d) %% %d AS k%1$d".formatted(key, TINY_ROWS))
            .toArray(String[]::new);
    spark
        .read()
        .parquet(Bench.stored("tiny-facts-" + joins, () -> spark.range(TINY_ROWS).selectExpr(keys)))
        .createOrReplaceTempView("t0");
    String type = name.split(" ", 2)[0];
    return IntStream.rangeClosed(1, joins)
        .mapToObj(
            table ->
                " %s JOIN t%d ON t%2$d.id = %s"
                    .formatted(
                        type,
                        table,
                        name.endsWith("star") || table == 1
                            ? "t0.k" + table
                            : "t" + (table - 1) + ".next"))
        .collect(joining("", "SELECT * FROM t0", ""));
  }

  private static double optimize(SparkSession spark, String sql) {
    return spark.sql(sql).queryExecution().optimizedPlan().output().size();
  }

  private void ranges(SparkSession spark) {
    store(
        spark,
        "sales",
        15_000_000,
        "CAST(5e6 * rand(1000) AS BIGINT) AS basket",
        "CAST(1.1e6 * pow(rand(2000), 2) AS BIGINT) AS product",
        "CAST(1000 * pow(rand(3000), 2) AS BIGINT) AS store",
        "CAST(1000 * rand(4000) AS BIGINT) AS day");
    store(
        spark,
        "promotions",
        5_000_000,
        "CAST(1e6 * rand(5000) AS BIGINT) AS product",
        "CAST(1000 * rand(6000) AS BIGINT) AS store",
        "pmod(xxhash64(id), 1000) AS first",
        "pmod(xxhash64(id), 1000) + CAST(200 * rand(7000) AS BIGINT) AS last");
    Bench.heading(
        "joins with a range", "query", "rows", "lower", "upper", "scan, s", "explain, s", "scans");
    for (Ranged join : RANGED) {
      if (join.name.matches(only)) {
        String sql = "SELECT COUNT(*) FROM " + join.from;
        forget(spark);
        Estimate rows = explain(spark, sql);
        Map<String, Race.Result> results =
            new Race()
                .add("forget", 1, runs, () -> forget(spark))
                .add("scan", 1, runs, () -> spark.sql(join.scan()).collectAsList().size())
                .add("explain", 0, runs, () -> explain(spark, sql).value())
                .run();
        Bench.row(
            join.name,
            "%,.0f".formatted(rows.value()),
            "%+.2f%%".formatted(100 * (rows.lower() / rows.value() - 1)),
            "%+.2f%%".formatted(100 * (rows.upper() / rows.value() - 1)),
            seconds(results, "scan"),
            seconds(results, "explain"),
            seconds(results, "explain") / seconds(results, "scan"));
      }
    }
  }

  private static void store(SparkSession spark, String table, long rows, String... columns) {
    Bench.stored("ranges/" + table, () -> spark.range(0, rows, 1, 4).selectExpr(columns));
  }

  /** Another option makes the same files a new version, of which nothing is remembered. */
  private static double forget(SparkSession spark) {
    for (String table : List.of("sales", "promotions")) {
      spark
          .read()
          .option("run", System.nanoTime())
          .parquet(Bench.scratch("ranges/" + table))
          .createOrReplaceTempView(table);
    }
    return 0;
  }

  private static Estimate explain(SparkSession spark, String sql) {
    return Explanation.of(spark, sql, Options.defaults()).rows();
  }

  private static double seconds(Map<String, Race.Result> results, String contender) {
    return requireNonNull(results.get(contender)).seconds();
  }
}
