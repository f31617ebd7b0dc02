package io.einsketch.benchmarks;

import static java.util.Objects.requireNonNull;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.datagen.PowerLawGraph;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.EdgeList;
import io.einsketch.spark.GraphCount;
import io.einsketch.spark.GraphPattern;
import io.einsketch.spark.internal.input.Hints;
import io.einsketch.spark.internal.input.graph.EdgeColumns;
import io.einsketch.spark.internal.input.table.TableReader;
import io.einsketch.spark.internal.input.tensor.TensorFiles;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "graphs",
    description = "Subgraph counts over seeds, and generated graphs beside exact counts in Spark.",
    showDefaultValues = true)
final class GraphBenchmark implements Runnable {
  /** Each edge points to its end of higher degree, so that no node has many out-neighbours. */
  private static final String DEGREE_ORDERED =
      """
      WITH degrees AS (SELECT node, COUNT(*) AS degree FROM (SELECT explode(array(src, dst)) AS node FROM edges) GROUP BY node)
      SELECT /*+ BROADCAST(a, b) */ if(a.degree <= b.degree, src, dst) AS low, if(a.degree <= b.degree, dst, src) AS high
      FROM edges JOIN degrees a ON src = a.node JOIN degrees b ON dst = b.node
      """;

  /** Intersecting adjacency lists, which is faster in Spark than listing wedges. */
  private static final String INTERSECTIONS =
      """
      WITH lists AS (SELECT low AS node, collect_list(high) AS out FROM oriented GROUP BY low)
      SELECT /*+ SHUFFLE_HASH(b) */ SUM(size(array_intersect(a.out, b.out)))
      FROM (SELECT out, explode(out) AS high FROM lists) a JOIN lists b ON a.high = b.node
      """;

  /** Pairs of paths from a cycle's node of highest degree to the opposite one. */
  private static final String PAIRS_OF_PATHS =
      """
      WITH steps AS (SELECT inline(array(struct(src, dst), struct(dst AS src, src AS dst))) FROM edges),
      ranks AS (SELECT src AS node, shiftleft(COUNT(*), 32) + src AS rank FROM steps GROUP BY src),
      ranked AS (SELECT /*+ BROADCAST(a, b) */ a.rank AS src, b.rank AS dst FROM steps JOIN ranks a ON src = a.node JOIN ranks b ON dst = b.node)
      SELECT SUM(paths * (paths - 1) DIV 2) FROM (
        SELECT COUNT(*) AS paths FROM ranked a JOIN ranked b ON a.dst = b.src
        WHERE a.dst < a.src AND b.dst < a.src GROUP BY a.src, b.dst)
      """;

  /** As edge lists come: each edge either way round, and every fifth in both. */
  private static final String UNCLEANED =
      """
      SELECT src, dst FROM edges WHERE pmod(hash(src, dst), 5) < 3
      UNION ALL SELECT dst, src FROM edges WHERE pmod(hash(src, dst), 5) > 1
      """;

  enum Suite {
    REAL,
    LARGE,
    CYCLES
  }

  @Option(
      names = "--data",
      required = true,
      description = "The reference data: graphs/ and tensors/.")
  private Path data = Path.of("");

  @Option(names = "--suites", split = ",")
  private List<Suite> suites = List.of(Suite.values());

  @Option(
      names = "--seeds",
      description = "How many seeds; on generated graphs they start from the default.")
  private int seeds = 10;

  @Option(names = "--slow-runs", description = "Timed runs of each exact count.")
  private int slowRuns = 1;

  @Override
  public void run() {
    SparkSession spark = Bench.spark(Runtime.getRuntime().availableProcessors());
    if (suites.contains(Suite.REAL)) {
      real(spark);
    }
    if (suites.contains(Suite.LARGE)) {
      large(spark);
    }
    if (suites.contains(Suite.CYCLES)) {
      fourCycles(spark);
    }
  }

  private void real(SparkSession spark) {
    Bench.heading(
        "Real graphs, size 16,384",
        "graph",
        "pattern",
        "at the defaults",
        "worst error, %",
        "intervals that hold",
        "median margin, %");
    real(spark, "graphs/facebook_combined.txt", 1_612_010, 144_023_053);
    real(spark, "graphs/CA-GrQc.txt", 48_260, 1_054_723);
    real(spark, "graphs/Email-Enron.txt", 727_044, 36_262_229);
    real(spark, "tensors/karate.mtx", 45, Double.NaN);
    real(spark, "tensors/bcsstk13.mtx", 342_300, Double.NaN);
  }

  /** Where no answer is known, the exact one at the defaults stands in. */
  private void real(SparkSession spark, String file, double triangles, double fourCycles) {
    TableReader reader =
        new TableReader(spark, data.resolve(file).toString(), Hints.NONE, notice -> {});
    Dataset<Row> rows =
        TensorFiles.matrixMarketEdges(reader, false)
            .orElseGet(() -> reader.untyped(EdgeColumns.USUAL));
    String[] ends = Stream.of(rows.columns()).map(name -> "`" + name + "`").toArray(String[]::new);
    Dataset<Row> edges =
        rows.selectExpr(
                "least(%s, %s) AS u".formatted(ends[0], ends[1]),
                "greatest(%s, %s) AS v".formatted(ends[0], ends[1]))
            .distinct()
            .coalesce(2)
            .cache();
    EdgeList graph = EdgeList.of(edges, "u", "v");
    score(file, "triangles", triangles, options -> graph.count(GraphPattern.TRIANGLE, options));
    score(
        file,
        "triangles, one scan",
        triangles,
        options -> graph.assumeSimple().count(GraphPattern.TRIANGLE, options));
    score(
        file,
        "4-cycles",
        fourCycles,
        options -> graph.assumeSimple().count(GraphPattern.FOUR_CYCLE, options));
    edges.unpersist();
  }

  private void score(
      String file, String pattern, double known, Function<Options, GraphCount> count) {
    Estimate byDefault = count.apply(Options.defaults()).subgraphs();
    double truth = Double.isNaN(known) && byDefault.exact() ? byDefault.value() : known;
    List<Estimate> small =
        LongStream.rangeClosed(1, seeds)
            .mapToObj(
                seed -> count.apply(Options.defaults().withSize(16_384).withSeed(seed)).subgraphs())
            .toList();
    Bench.row(
        Stream.concat(
                Stream.of(
                    Path.of(file).getFileName(),
                    pattern,
                    byDefault.exact() && byDefault.value() == truth
                        ? "exact"
                        : 100 * Math.abs(byDefault.value() / truth - 1)),
                figures(small, truth))
            .toArray());
  }

  private static Stream<Object> figures(List<Estimate> estimates, double truth) {
    return Stream.of(
        estimates.stream()
            .mapToDouble(estimate -> 100 * Math.abs(estimate.value() / truth - 1))
            .max()
            .orElseThrow(),
        estimates.stream()
                .filter(estimate -> estimate.lower() <= truth && truth <= estimate.upper())
                .count()
            + " of "
            + estimates.size(),
        StatUtils.percentile(
            estimates.stream()
                .mapToDouble(estimate -> 100 * Interval.of(estimate).halfWidth() / truth)
                .toArray(),
            50));
  }

  private void large(SparkSession spark) {
    Dataset<Row> edges =
        spark
            .read()
            .parquet(
                Bench.stored(
                    "power-law", () -> PowerLawGraph.edges(spark, 2_000_000, 20_200_000, 2.5, 42)));
    edges.createOrReplaceTempView("edges");
    EdgeList graph = EdgeList.of(edges, "src", "dst");

    EdgeList uncleaned =
        EdgeList.of(
            spark.read().parquet(Bench.stored("power-law-uncleaned", () -> spark.sql(UNCLEANED))),
            "src",
            "dst");
    Map<String, Function<Options, GraphCount>> counts = new LinkedHashMap<>();
    counts.put("uncleaned", options -> uncleaned.count(GraphPattern.TRIANGLE, options));
    counts.put(
        "uncleaned, --quick",
        options -> uncleaned.count(GraphPattern.TRIANGLE, options.withQuick(true)));
    counts.put("--simple", options -> graph.assumeSimple().count(GraphPattern.TRIANGLE, options));
    counts.put(
        "--simple --method sample",
        options ->
            graph.assumeSimple().count(GraphPattern.TRIANGLE, options.withMethod(Method.SAMPLE)));
    race(
        edges,
        "triangles",
        counts,
        () -> {
          spark.sql(DEGREE_ORDERED).createOrReplaceTempView("oriented");
          return Bench.answer(spark, INTERSECTIONS);
        });
  }

  /** On the graph that {@code generate graph} writes by default. */
  private void fourCycles(SparkSession spark) {
    Dataset<Row> edges =
        spark
            .read()
            .parquet(
                Bench.stored(
                    "power-law-default",
                    () -> PowerLawGraph.edges(spark, 100_000, 1_000_000, 2.5, 42)));
    edges.createOrReplaceTempView("edges");
    EdgeList graph = EdgeList.of(edges, "src", "dst");
    Map<String, Function<Options, GraphCount>> counts = new LinkedHashMap<>();
    counts.put("defaults", options -> graph.count(GraphPattern.FOUR_CYCLE, options));
    counts.put(
        "--size 16384", options -> graph.count(GraphPattern.FOUR_CYCLE, options.withSize(16_384)));
    race(edges, "4-cycles", counts, () -> Bench.answer(spark, PAIRS_OF_PATHS));
  }

  /** Runs each count with each seed. */
  private void race(
      Dataset<Row> edges,
      String pattern,
      Map<String, Function<Options, GraphCount>> counts,
      DoubleSupplier inSpark) {
    Map<String, List<Estimate>> estimates = new HashMap<>();
    Race race = new Race();
    counts.forEach(
        (name, count) ->
            race.add(
                name,
                0,
                seeds,
                () -> {
                  List<Estimate> own = estimates.computeIfAbsent(name, unused -> new ArrayList<>());
                  long seed = Options.defaults().seed() + own.size();
                  own.add(count.apply(Options.defaults().withSeed(seed)).subgraphs());
                  return 0;
                }));
    Map<String, Race.Result> results = race.add("exact", 0, slowRuns, inSpark).run();

    Race.Result exact = requireNonNull(results.get("exact"));
    Bench.heading(
        String.format(Locale.ROOT, "%,d edges, %,.0f %s", edges.count(), exact.answer(), pattern),
        "count",
        "seconds",
        "speed-up",
        "error at the default seed, %",
        "worst error, %",
        "intervals that hold",
        "median margin, %");
    results.forEach(
        (name, result) ->
            Bench.row(
                Stream.concat(
                        Stream.of(name, result.seconds(), exact.seconds() / result.seconds()),
                        estimates.containsKey(name)
                            ? Stream.concat(
                                figures(estimates.get(name).subList(0, 1), exact.answer()).limit(1),
                                figures(estimates.get(name), exact.answer()))
                            : Stream.of("", "", "", ""))
                    .toArray()));
  }
}
