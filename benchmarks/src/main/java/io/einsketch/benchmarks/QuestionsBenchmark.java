package io.einsketch.benchmarks;

import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.exact.ExactContraction;
import io.einsketch.internal.join.explain.Findings;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.Explanation;
import io.einsketch.spark.GroupedEstimate;
import io.einsketch.spark.GroupedJoinSize;
import io.einsketch.spark.JoinSize;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.JoinGraph;
import io.einsketch.spark.internal.plan.written.WrittenQuery;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "questions",
    description =
        "The orders that explain picks on STATS, its time on LSQB, and GROUP BY on TPC-H.",
    showDefaultValues = true)
final class QuestionsBenchmark implements Callable<Integer> {
  private static final String REVENUE = "SUM(l_extendedprice * (1 - l_discount))";

  enum Suite {
    ORDERS,
    TIME,
    GROUPS
  }

  @Option(
      names = "--data",
      required = true,
      description = "The reference data: stats/, lsqb/ and tpch/.")
  private Path data = Path.of("");

  @Option(names = "--suites", split = ",")
  private List<Suite> suites = List.of(Suite.values());

  @Option(names = "--seeds", description = "Runs seeds 1 to this, for groups.")
  private int seeds = 5;

  @Override
  public Integer call() throws IOException {
    SparkSession spark = Bench.spark(Runtime.getRuntime().availableProcessors());
    if (suites.contains(Suite.ORDERS)) {
      orders(spark, Workload.stats(spark, data));
    }
    if (suites.contains(Suite.TIME)) {
      time(spark, Workload.compatriots(spark, data));
    }
    if (suites.contains(Suite.GROUPS)) {
      groups(spark, Workload.tpch(spark, data));
    }
    return 0;
  }

  private static void orders(SparkSession spark, Workload stats) {
    stats.register();
    stats.cache();
    Map<String, List<Double>> ratios = new LinkedHashMap<>();
    for (Workload.Query query : stats.queries()) {
      WrittenQuery written = WrittenQuery.parse(spark, query.sql());
      JoinGraph graph = written.graph();
      if (graph.relations().size() >= 3) {
        LoadedQuery loaded = LoadedQuery.load(spark, query.sql());
        TrueCosts costs = new TrueCosts(loaded);
        for (int size : List.of(262_144, 4096)) {
          JoinOrder chosen =
              Findings.of(
                      loaded.network(),
                      loaded,
                      Options.defaults().withSize(size),
                      List.of(),
                      List.of())
                  .cheapest();
          ratios
              .computeIfAbsent("explain, size " + size, unused -> new ArrayList<>())
              .add(costs.overBest(chosen));
        }
        ratios
            .computeIfAbsent("Spark", unused -> new ArrayList<>())
            .add(
                costs.overBest(
                    graph
                        .orderIn(Catalyst.execution(spark, written.plan()).optimizedPlan())
                        .orElseThrow()));
      }
    }
    Bench.heading(
        "True intermediate rows over the best order's",
        "order",
        "queries",
        "within 1.1, %",
        "median",
        "p95",
        "max");
    ratios.forEach(
        (name, own) -> {
          double[] values = own.stream().mapToDouble(Double::doubleValue).toArray();
          Bench.row(
              name,
              values.length,
              100.0 * Arrays.stream(values).filter(ratio -> ratio <= 1.1).count() / values.length,
              StatUtils.percentile(values, 50),
              StatUtils.percentile(values, 95),
              StatUtils.max(values));
        });
  }

  private static void time(SparkSession spark, Workload workload) {
    workload.register();
    Workload.Query query = workload.queries().get(0);
    String sql = query.sql();
    Bench.heading(query.name() + ", warm", "contender", "seconds", "answer / truth");
    new Race()
        .add("explain", 5, 9, () -> Explanation.of(spark, sql, Options.defaults()).rows().value())
        .add("estimate", 5, 9, () -> JoinSize.of(spark, sql).estimate().value())
        .add("run", 5, 9, () -> Bench.answer(spark, sql))
        .run()
        .forEach(
            (name, result) -> Bench.row(name, result.seconds(), result.answer() / query.truth()));
  }

  /** Exact sizes, and the best of all bushy trees, cross joins included. */
  private static final class TrueCosts {
    private final LoadedQuery query;
    private final Map<RelationSet, Double> sizes = new HashMap<>();

    TrueCosts(LoadedQuery query) {
      this.query = query;
    }

    double overBest(JoinOrder order) {
      return Math.max(1, order.intermediates().mapToDouble(this::rows).sum())
          / Math.max(1, below(query.network().ids()));
    }

    private double below(RelationSet ids) {
      return LongStream.range(1, ids.bits())
          .mapToObj(RelationSet::new)
          .filter(ids::containsAll)
          .mapToDouble(left -> made(left) + made(ids.minus(left)))
          .min()
          .orElseThrow();
    }

    private double made(RelationSet ids) {
      return ids.size() == 1 ? 0 : rows(ids) + below(ids);
    }

    private double rows(RelationSet ids) {
      return sizes.computeIfAbsent(
          ids, unused -> ExactContraction.of(query.network().restrictedTo(ids), query.operands()));
    }
  }

  private void groups(SparkSession spark, Workload tpch) {
    tpch.register();
    Bench.heading(
        "Revenue by group on TPC-H scale 1",
        "query",
        "method",
        "size",
        "groups",
        "exact",
        "intervals that hold, %",
        "median error, %",
        "median margin, %");
    for (Map.Entry<String, String> grouping :
        List.of(Map.entry("q05", "n_name"), Map.entry("q09", "year(o_orderdate), n_name"))) {
      String core =
          tpch.queries().stream()
              .filter(query -> query.name().equals(grouping.getKey()))
              .findFirst()
              .orElseThrow()
              .sql();
      String sql =
          core.replace("COUNT(*)", grouping.getValue() + ", " + REVENUE)
              + " GROUP BY "
              + grouping.getValue();
      Map<String, Row> truth = byGroup(spark.sql(sql), 1);
      score(spark, grouping.getKey(), sql, truth, Options.defaults(), 1);
      score(spark, grouping.getKey(), sql, truth, Options.defaults().withSize(4096), seeds);
      score(spark, grouping.getKey(), sql, truth, Options.defaults().withSize(32_768), seeds);
      score(
          spark,
          grouping.getKey(),
          sql,
          truth,
          Options.defaults().withMethod(Method.CONVOLUTION),
          1);
    }
  }

  private static void score(
      SparkSession spark,
      String name,
      String sql,
      Map<String, Row> truth,
      Options options,
      int seeds) {
    List<GroupedEstimate> runs =
        LongStream.rangeClosed(1, seeds)
            .mapToObj(seed -> GroupedJoinSize.of(spark, sql).estimate(options.withSeed(seed)))
            .toList();
    List<Interval> relative = new ArrayList<>();
    for (GroupedEstimate run : runs) {
      Map<String, Row> found = byGroup(run.groups(), 3);
      truth.forEach(
          (group, exact) -> {
            Row row = found.get(group);
            Interval interval =
                row == null
                    ? new Interval(0, 0, run.unlistedUpper())
                    : new Interval(
                        row.<Double>getAs("estimate"),
                        row.<Double>getAs("lower"),
                        row.<Double>getAs("upper"));
            relative.add(
                interval.times(
                    Interval.point(1 / exact.getDecimal(exact.size() - 1).doubleValue())));
          });
    }
    Bench.row(
        name,
        options.method(),
        runs.get(0).total().size(),
        truth.size(),
        runs.stream().allMatch(run -> run.total().exact()),
        100.0
            * relative.stream()
                .filter(interval -> interval.lower() <= 1 + 1e-9 && interval.upper() >= 1 - 1e-9)
                .count()
            / relative.size(),
        StatUtils.percentile(
            relative.stream()
                .mapToDouble(interval -> 100 * Math.abs(interval.value() - 1))
                .toArray(),
            50),
        StatUtils.percentile(
            relative.stream().mapToDouble(interval -> 100 * interval.halfWidth()).toArray(), 50));
  }

  private static Map<String, Row> byGroup(Dataset<Row> rows, int figures) {
    return rows.collectAsList().stream()
        .collect(
            Collectors.toMap(
                row ->
                    IntStream.range(0, row.size() - figures).mapToObj(row::get).toList().toString(),
                row -> row));
  }
}
