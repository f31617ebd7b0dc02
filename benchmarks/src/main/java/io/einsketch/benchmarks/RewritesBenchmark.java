package io.einsketch.benchmarks;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import io.einsketch.internal.datagen.WebShop;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "rewrites",
    description = "Slow joins under the session's rewrites, beside the best rewrites by hand.")
final class RewritesBenchmark implements Callable<Integer> {
  private static final String OPTIMIZE = "spark.einsketch.optimize.enabled";

  enum Part {
    SHOP,
    WORKLOAD,
    PATHS,
    RANGES,
    SKEW
  }

  @Option(names = "--parts", split = ",", description = "Some of ${COMPLETION-CANDIDATES}.")
  private List<Part> parts = List.of(Part.values());

  @Option(names = "--runs", description = "Of each query (default: 3).")
  private int runs = 3;

  @Option(
      names = "--scale",
      description = "Multiplies the rows of the speed workload and of the ranges.")
  private double scale = 1;

  @Option(names = "--data", paramLabel = "DIR", description = "The folder with dblp.")
  private Path data = Path.of("data");

  @Option(names = "--duckdb", description = "Also times DuckDB on the ranges.")
  private boolean duckDb;

  @Option(names = "--alone", description = "Leaves out the rewrites by hand.")
  private boolean alone;

  private final Map<String, String> paths = new HashMap<>();

  @Override
  public Integer call() throws IOException, SQLException {
    SparkSession spark = Bench.withExtension(2);
    Bench.heading("Rewrites, seconds", "query", "ours", "best by hand", "ratio", "same rows");
    for (Part part : parts) {
      paths.clear();
      switch (part) {
        case SHOP -> shop(spark);
        case WORKLOAD -> workload(spark);
        case PATHS -> paths(spark);
        case RANGES -> ranges(spark);
        case SKEW -> skew(spark.newSession());
      }
    }
    return 0;
  }

  private void shop(SparkSession spark) {
    WebShop.tables(spark, 1)
        .forEach((name, rows) -> paths.put(name, Bench.stored("web-shop/" + name, () -> rows)));
    String clicks = "(SELECT user_id, COUNT(*) AS c FROM clicks GROUP BY user_id)";
    String orders =
        "(SELECT user_id, COUNT(*) AS o, SUM(item) AS items FROM orders GROUP BY user_id)";
    race(
        spark,
        "shop, a count",
        "SELECT COUNT(*) FROM clicks JOIN orders USING (user_id)",
        "SELECT SUM(c * o) FROM %s JOIN %s USING (user_id)".formatted(clicks, orders),
        "SELECT SUM(c) FROM %s JOIN orders USING (user_id)".formatted(clicks),
        "SELECT SUM(o) FROM clicks JOIN %s USING (user_id)".formatted(orders));
    race(
        spark,
        "shop, a sum by the order's day",
        "SELECT orders.day, SUM(item) FROM clicks JOIN orders USING (user_id) GROUP BY 1",
        "SELECT day, SUM(item * c) FROM %s JOIN orders USING (user_id) GROUP BY 1"
            .formatted(clicks));
    race(
        spark,
        "shop, a sum by the click's day",
        "SELECT clicks.day, SUM(item) FROM clicks JOIN orders USING (user_id) GROUP BY 1",
        "SELECT day, SUM(items) FROM clicks JOIN %s USING (user_id) GROUP BY 1".formatted(orders));
  }

  private void workload(SparkSession spark) {
    SpeedTables dense = SpeedTables.generate(spark, scale);
    for (KeyKind kind : List.of(KeyKind.DENSE, KeyKind.MD5)) {
      paths.putAll((kind == KeyKind.DENSE ? dense : dense.withKeys(spark, kind)).paths());
      race(
          spark,
          "the speed workload, " + kind,
          SpeedTables.join(kind),
          SpeedTables.groupedJoin(kind),
          """
          SELECT SUM(fg.n * hs.n) FROM
          (SELECT b, SUM(n) AS n FROM f JOIN (SELECT a, COUNT(*) AS n FROM g GROUP BY a) USING (a) GROUP BY b) fg
          JOIN (SELECT b, COUNT(*) AS n FROM h GROUP BY b) hs USING (b)
          """);
    }
  }

  private void paths(SparkSession spark) throws IOException {
    paths.put("dblp", data.resolve("dblp/edges.parquet").toString());
    String starts = "SELECT fromNode AS node, COUNT(*) AS n FROM dblp GROUP BY 1";
    String step =
        "SELECT fromNode AS node, SUM(n) AS n FROM dblp JOIN (%s) ON toNode = node GROUP BY 1";
    for (Workload.Query query : Workload.paths(spark, data).queries()) {
      starts = step.formatted(starts);
      List<Row> rows =
          race(
              spark,
              "DBLP, " + query.name(),
              query.sql(),
              "SELECT SUM(n) FROM dblp JOIN (%s) ON toNode = node".formatted(starts));
      if ((double) rows.get(0).getLong(0) != query.truth()) {
        throw new IllegalStateException(query.name() + " is not the published count");
      }
    }
  }

  /** The time grows with the scale, so the result grows no faster than the rows. */
  private void ranges(SparkSession spark) throws SQLException {
    long span = Math.round(1e9 * scale);
    paths.put(
        "events",
        stored(
            spark,
            "events",
            4e6,
            "BIGINT(%d * rand(1000)) AS t".formatted(span),
            "INT(20 * pow(rand(2000), 3)) AS k"));
    ranges(
        spark,
        "intervals of like length",
        "BIGINT(1000 + 1000 * rand(5000))",
        "",
        300,
        1000,
        3000,
        10_000,
        30_000);
    ranges(
        spark,
        "lengths from 1 to a million, some open",
        "IF(id < 4, NULL, BIGINT(pow(10, 6 * pow(rand(5000), 3))))",
        "",
        3000,
        10_000,
        30_000,
        100_000);
    ranges(
        spark,
        "a range within hot keys",
        "BIGINT(5000 + 5000 * rand(5000))",
        " AND e.k = i.k",
        3000,
        10_000,
        30_000,
        100_000);
  }

  private void ranges(SparkSession spark, String name, String length, String keys, int... widths)
      throws SQLException {
    long span = Math.round(1e9 * scale);
    String start = "pmod(xxhash64(id), %d)".formatted(span);
    paths.put(
        "intervals",
        stored(
            spark,
            name,
            6e5,
            start + " AS s",
            start + " + " + length + " AS f",
            "INT(20 * pow(rand(4000), 3)) AS k"));
    String sql =
        "SELECT COUNT(*), SUM(t - s) FROM events e JOIN %s i ON %s t >= s AND t <= COALESCE(f, "
            + span
            + ")"
            + keys;
    String bins =
        "(SELECT *, explode(sequence(s DIV %1$d, COALESCE(f, %2$d) DIV %1$d)) AS bin FROM"
            + " intervals)";
    String plain = sql.formatted("intervals", "");
    race(
        spark,
        name,
        plain,
        IntStream.of(widths)
            .mapToObj(
                width ->
                    sql.formatted(bins.formatted(width, span), "t DIV " + width + " = bin AND"))
            .toArray(String[]::new));
    // Beside a key, DuckDB tests every pair of that key too, which would take an hour.
    if (duckDb && keys.isEmpty()) {
      try (DuckDb duck = new DuckDb(2, paths)) {
        Race.Result result =
            requireNonNull(new Race().add("", 0, 1, () -> duck.answer(plain)).run().get(""));
        Bench.row("the same in DuckDB", result.seconds(), "", "", "");
      }
    }
  }

  /** One key makes 90% of 200 million rows. Beside ours stands Spark's own plan. */
  private void skew(SparkSession spark) {
    paths.put(
        "t",
        Bench.stored(
            "skew",
            () ->
                spark
                    .range(0, 213_416, 1, 1)
                    .selectExpr("IF(id < 13416, -1, id % 2000) AS k", "xxhash64(id) AS v")));
    spark.conf().set("spark.sql.shuffle.partitions", 16);
    for (String join : List.of("broadcast", "shuffled")) {
      spark
          .conf()
          .set("spark.sql.autoBroadcastJoinThreshold", join.equals("broadcast") ? "10m" : "-1");
      for (String work : List.of("xxhash64(a.v, b.v, a.v ^ b.v)", "atan2(a.v, b.v)")) {
        String sql = "SELECT COUNT(*), MAX(%s) FROM t a JOIN t b USING (k)".formatted(work);
        race(spark, "a hot key, %s, %s".formatted(join, work), sql, sql);
      }
      DoubleSupplier write =
          () -> {
            spark
                .sql("SELECT * FROM t a JOIN t b USING (k)")
                .write()
                .format("noop")
                .mode("append")
                .save();
            return 0;
          };
      Map<String, Race.Result> times =
          new Race()
              .add("ours", 1, runs, () -> prepare(spark, true), write)
              .add("Spark", 1, runs, () -> prepare(spark, false), write)
              .run();
      double ours = requireNonNull(times.get("ours")).seconds();
      double plain = requireNonNull(times.get("Spark")).seconds();
      Bench.row("a hot key, %s, every row".formatted(join), ours, plain, ours / plain, "");
    }
  }

  private String stored(SparkSession spark, String name, double rows, String... columns) {
    return Bench.stored(
        "intervals-" + scale + "/" + name.replaceAll("\\W", "-"),
        () -> spark.range(0, Math.round(rows * scale), 1, 2).selectExpr(columns));
  }

  /** Each of our runs starts with nothing remembered, so it includes the decision. */
  private List<Row> race(SparkSession spark, String name, String sql, String... byHand) {
    List<List<Row>> results = new ArrayList<>();
    Race race =
        new Race()
            .add(
                "ours",
                runs > 1 ? 1 : 0,
                runs,
                () -> prepare(spark, true),
                () -> collect(spark, sql, results));
    for (String rewritten : alone ? new String[0] : byHand) {
      race.add(
          rewritten,
          runs > 1 ? 1 : 0,
          runs,
          () -> prepare(spark, false),
          () -> collect(spark, rewritten, results));
    }
    Map<String, Race.Result> times = race.run();
    double ours = requireNonNull(times.remove("ours")).seconds();
    double best =
        times.values().stream().mapToDouble(Race.Result::seconds).min().orElse(Double.NaN);
    Bench.row(
        name,
        ours,
        best,
        ours / best,
        results.stream().map(HashMultiset::create).distinct().count() == 1);
    return results.get(0);
  }

  private void prepare(SparkSession spark, boolean optimizes) {
    paths.forEach((table, path) -> Bench.registerAnew(spark, table, path));
    spark.conf().set(OPTIMIZE, optimizes);
  }

  private static double collect(SparkSession spark, String sql, List<List<Row>> results) {
    results.add(spark.sql(sql).collectAsList());
    return results.size();
  }
}
