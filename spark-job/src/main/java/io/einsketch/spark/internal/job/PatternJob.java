package io.einsketch.spark.internal.job;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.engine.Term;
import io.einsketch.internal.join.method.sample.graph.CycleEstimator;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Subgraph counts as networks.
 *
 * @param edges u, v and if weighted w, with u below v unless the graph is directed. It must be
 *     simple, except where an estimator cleans it
 */
record PatternJob(Dataset<Row> edges, boolean weighted, Options options) {
  private static final List<List<Integer>> TRIANGLE =
      List.of(List.of(0, 1), List.of(1, 2), List.of(0, 2));
  private static final List<List<Integer>> SQUARE =
      List.of(List.of(0, 1), List.of(1, 2), List.of(2, 3), List.of(3, 0));

  /** Triangles or else 4-cycles, in place of the method of the options. */
  Estimate cycles(boolean triangles, CycleEstimator estimator) {
    List<List<Integer>> ring = triangles ? TRIANGLE : SQUARE;
    return evaluate(
        ring,
        Collections.nCopies(ring.size(), source(edges, 1, "u", "v")),
        term -> term.by(estimator));
  }

  /** Each is counted once, from its least node. */
  Estimate triangles(boolean directed) {
    Source all = source(edges, 1, "u", "v");
    List<Source> sources =
        directed
            ? List.of(
                source(edges.where("u < v"), 1, "u", "v"),
                all,
                source(edges.where("u > v"), 1, "v", "u"))
            : List.of(all, all, all);
    return evaluate(TRIANGLE, sources, term -> term);
  }

  private Estimate evaluate(
      List<List<Integer>> labels, List<Source> sources, UnaryOperator<Term> adjust) {
    try (Snapshot snapshot = new Snapshot(edges.sparkSession(), sources)) {
      Term term = Term.of(network(labels), snapshot.runner(sources));
      return new Engine(options).evaluate(adjust.apply(term)).total();
    }
  }

  /** Walks of two steps, less those that go back along one edge, each found from both ends. */
  Estimate wedges() {
    return combine(pairsAtNodes(0.5, 1), sumOfWeights(-1, 2));
  }

  /** Closed walks of four steps, each cycle found in eight ways, less those that repeat a node. */
  Estimate fourCycles() {
    return combine(
        new Walks(1.0 / 8, source(bothWays(), 1, "u", "v"), SQUARE),
        pairsAtNodes(-2.0 / 8, 2),
        sumOfWeights(2.0 / 8, 4));
  }

  /** A multiple of a network whose relations all have the same source. */
  private record Walks(double coefficient, Source source, List<List<Integer>> labels) {
    Term on(Snapshot snapshot) {
      return Term.of(network(labels), snapshot.runner(Collections.nCopies(labels.size(), source)))
          .times(coefficient);
    }
  }

  private Estimate combine(Walks... terms) {
    try (Snapshot snapshot =
        new Snapshot(edges.sparkSession(), Stream.of(terms).map(Walks::source).toList())) {
      return new Engine(options)
          .sum(
              Stream.of(terms).map(term -> term.on(snapshot)).toList(),
              sum ->
                  weighted ? sum : sum.estimateWithin(0, Double.POSITIVE_INFINITY).ofWholeNumber())
          .total();
    }
  }

  private Walks pairsAtNodes(double coefficient, int power) {
    return new Walks(coefficient, source(bothWays(), power, "u"), List.of(List.of(0), List.of(0)));
  }

  private Walks sumOfWeights(double coefficient, int power) {
    return new Walks(coefficient, source(edges, power), List.of(List.of()));
  }

  private Dataset<Row> bothWays() {
    return select(edges, "w", "inline(array(struct(u, v), struct(v AS u, u AS v)))");
  }

  private static Network network(List<List<Integer>> labels) {
    return Network.of(
        IntStream.range(0, labels.size())
            .mapToObj(id -> new Operand("edge " + (id + 1), labels.get(id)))
            .toList());
  }

  private Source source(Dataset<Row> rows, int power, String... keys) {
    Dataset<Row> chosen = select(rows, "pow(w, " + power + ")", keys);
    return weighted ? Source.ofTensor(chosen) : Source.ofKeys(chosen);
  }

  /** The keys, and then the weight if the graph has weights. */
  private Dataset<Row> select(Dataset<Row> rows, String weight, String... keys) {
    return rows.selectExpr(weighted ? ArrayUtils.add(keys, weight) : keys);
  }
}
