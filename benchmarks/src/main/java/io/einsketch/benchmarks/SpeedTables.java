package io.einsketch.benchmarks;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * The speed workload: a fact table of 30 million rows with two skewed keys, joined to tables of 10
 * and 3 million. The join has about 1.24 billion rows.
 *
 * @param scale multiplies the rows; the keys' ranges stay the same
 * @param paths the Parquet folder of each table
 */
record SpeedTables(double scale, Map<String, String> paths) {
  static final String JOIN = join(KeyKind.DENSE);
  static final String GROUPED_JOIN = groupedJoin(KeyKind.DENSE);
  static final String SCAN = scan(KeyKind.DENSE);

  private static final List<Table> TABLES =
      List.of(
          new Table("f", 30, List.of(key("a", "5e6", 2, 1000), key("b", "1e6", 2, 100_000))),
          new Table("g", 10, List.of(key("a", "5e6", 2, 200_000))),
          new Table("h", 3, List.of(key("b", "1e6", 1.3, 300_000))));

  private record Table(String name, int millions, List<String> keys) {
    Dataset<Row> rows(SparkSession spark, double scale, int partitions) {
      return spark
          .range(0, Math.round(1e6 * millions * scale), 1, partitions)
          .selectExpr(
              Stream.concat(keys.stream(), Stream.of("int(100 * rand(400000)) AS kind"))
                  .toArray(String[]::new));
    }
  }

  static String join(KeyKind keys) {
    return "SELECT COUNT(*) FROM f JOIN g USING (%s) JOIN h USING (%s)"
        .formatted(keys.columns("a"), keys.columns("b"));
  }

  static String groupedJoin(KeyKind keys) {
    return """
    SELECT SUM(gs.n * hs.n) FROM f
    JOIN (SELECT %1$s, COUNT(*) AS n FROM g GROUP BY %1$s) gs USING (%1$s)
    JOIN (SELECT %2$s, COUNT(*) AS n FROM h GROUP BY %2$s) hs USING (%2$s)
    """
        .formatted(keys.columns("a"), keys.columns("b"));
  }

  /** One query that reads every key. */
  static String scan(KeyKind keys) {
    return """
    SELECT SUM(s) FROM
    (SELECT %1$s + %2$s AS s FROM f UNION ALL SELECT %1$s FROM g UNION ALL SELECT %2$s FROM h)
    """
        .formatted(keys.sum("a"), keys.sum("b"));
  }

  /** One of the queries above, with a filter on each table that lets 70% of its rows through. */
  static String filtered(String query) {
    return TABLES.stream()
            .map(table -> "%1$s AS (SELECT * FROM %1$s WHERE kind < 70)".formatted(table.name))
            .collect(Collectors.joining(", ", "WITH ", " "))
        + query;
  }

  static SpeedTables generate(SparkSession spark, double scale) {
    Map<String, String> paths = new HashMap<>();
    for (Table table : TABLES) {
      paths.put(
          table.name,
          Bench.stored(
              "workload-" + scale + "/" + table.name,
              () -> table.rows(spark, scale, (int) Math.ceil(4 * scale))));
    }
    return new SpeedTables(scale, paths);
  }

  /** The same join, with keys of another kind. */
  SpeedTables withKeys(SparkSession spark, KeyKind kind) {
    Map<String, String> replaced = new HashMap<>();
    paths.forEach(
        (name, path) -> {
          Dataset<Row> rows = spark.read().parquet(path).drop("kind");
          String[] keys = Stream.of(rows.columns()).flatMap(kind::from).toArray(String[]::new);
          replaced.put(
              name, Bench.stored(kind + "-" + scale + "/" + name, () -> rows.selectExpr(keys)));
        });
    return new SpeedTables(scale, replaced);
  }

  /** The same rows, in a folder for each day. */
  List<SpeedTables> split(SparkSession spark, int days) {
    List<SpeedTables> split =
        Stream.generate(() -> new SpeedTables(scale, new HashMap<>())).limit(days).toList();
    paths.forEach(
        (name, path) -> {
          String folder =
              Bench.stored(
                  "days-" + scale + "/" + name,
                  () ->
                      spark
                          .read()
                          .parquet(path)
                          .selectExpr("*", "int(rand(7) * " + days + ") AS day")
                          .repartition(functions.col("day")),
                  "day");
          IntStream.range(0, days)
              .forEach(day -> split.get(day).paths.put(name, folder + "/day=" + day));
        });
    return split;
  }

  /** Of all three tables. */
  double millionsOfRows() {
    return scale * TABLES.stream().mapToInt(Table::millions).sum();
  }

  void register(SparkSession spark) {
    paths.forEach((name, path) -> spark.read().parquet(path).createOrReplaceTempView(name));
  }

  /** Like tables, each made on the fly in so many partitions. */
  void registerUnstored(SparkSession spark, int partitions) {
    TABLES.forEach(
        table -> table.rows(spark, scale, partitions).createOrReplaceTempView(table.name));
  }

  /** Spark adds the partition's number to the seed, so the columns' seeds lie far apart. */
  private static String key(String name, String range, double power, int seed) {
    return "CAST(floor(%s * pow(rand(%d), %s)) AS BIGINT) AS %s"
        .formatted(range, seed, power, name);
  }
}
