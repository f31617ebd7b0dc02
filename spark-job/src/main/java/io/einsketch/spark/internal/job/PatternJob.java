package io.einsketch.spark.internal.job;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.engine.Combination;
import io.einsketch.internal.engine.Engine;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Operand;
import io.einsketch.internal.pass.Runner;
import io.einsketch.spark.internal.plan.Source;
import io.einsketch.spark.internal.run.SparkRunner;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Subgraph counts as networks.
 *
 * @param edges of a simple graph: u, v and if weighted w, with u below v unless it is directed
 */
public record PatternJob(Dataset<Row> edges, boolean weighted, Options options) {
  /** Each is counted once, from its least node. */
  public Estimate triangles(boolean directed, boolean inOneScan) {
    Source all = source(edges, 1, "u", "v");
    List<Source> sources =
        directed
            ? List.of(
                source(edges.where("u < v"), 1, "u", "v"),
                all,
                source(edges.where("u > v"), 1, "v", "u"))
            : List.of(all, all, all);
    Network network = network(List.of(List.of(0, 1), List.of(1, 2), List.of(0, 2)));
    Runner runner = new SparkRunner(edges.sparkSession(), sources);
    return inOneScan && options.method() == Method.AUTO
        ? Engine.trianglesInOneScan(network, directed, runner, options)
        : Engine.estimate(network, runner, options);
  }

  /** Walks of two steps, less those that go back along one edge, each found from both ends. */
  public Estimate wedges() {
    return combine(
        new Combination.Term(0.5, pairsAtNodes(1)), new Combination.Term(-1, sumOfWeights(2)));
  }

  /**
   * Closed walks of four steps, each cycle found in eight ways, less the walks that visit a node
   * twice. A sample leaves those out itself, since the ones around a hub would be most of its
   * noise.
   */
  public Estimate fourCycles() {
    Source steps = source(bothWays(), 1, "u", "v");
    List<List<Integer>> cycle = List.of(List.of(0, 1), List.of(1, 2), List.of(2, 3), List.of(3, 0));
    if (options.method() == Method.AUTO || options.method() == Method.SAMPLE) {
      List<IndexSet> opposite =
          List.of(IndexSet.of(0).union(IndexSet.of(2)), IndexSet.of(1).union(IndexSet.of(3)));
      return combine(
          new Combination.Term(
              1.0 / 8,
              own ->
                  Engine.sampleDistinct(
                      network(cycle),
                      opposite,
                      new SparkRunner(edges.sparkSession(), Collections.nCopies(4, steps)),
                      own)));
    }
    return combine(
        new Combination.Term(1.0 / 8, estimator(steps, cycle)),
        new Combination.Term(-2.0 / 8, pairsAtNodes(2)),
        new Combination.Term(2.0 / 8, sumOfWeights(4)));
  }

  private Estimate combine(Combination.Term... terms) {
    return Combination.of(List.of(terms), options, weighted ? Double.NEGATIVE_INFINITY : 0);
  }

  private Function<Options, Estimate> pairsAtNodes(int power) {
    return estimator(source(bothWays(), power, "u"), List.of(List.of(0), List.of(0)));
  }

  private Function<Options, Estimate> sumOfWeights(int power) {
    return estimator(source(edges, power), List.of(List.of()));
  }

  private Dataset<Row> bothWays() {
    return edges.selectExpr(
        Stream.concat(
                Stream.of("inline(array(struct(u, v), struct(v AS u, u AS v)))"),
                weighted ? Stream.of("w") : Stream.empty())
            .toArray(String[]::new));
  }

  private Function<Options, Estimate> estimator(Source source, List<List<Integer>> labels) {
    return own ->
        Engine.estimate(
            network(labels),
            new SparkRunner(edges.sparkSession(), Collections.nCopies(labels.size(), source)),
            own);
  }

  private static Network network(List<List<Integer>> labels) {
    return Network.of(
        IntStream.range(0, labels.size())
            .mapToObj(id -> new Operand("edge " + (id + 1), labels.get(id)))
            .toList());
  }

  private Source source(Dataset<Row> rows, int power, String... keys) {
    Dataset<Row> chosen =
        rows.selectExpr(
            Stream.concat(
                    Stream.of(keys), weighted ? Stream.of("pow(w, " + power + ")") : Stream.empty())
                .toArray(String[]::new));
    return weighted ? Source.ofTensor(chosen) : Source.ofKeys(chosen);
  }
}
