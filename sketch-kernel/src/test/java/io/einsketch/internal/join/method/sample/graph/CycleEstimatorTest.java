package io.einsketch.internal.join.method.sample.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.exact.Limits;
import io.einsketch.internal.join.interval.Evidence;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.Request;
import io.einsketch.internal.join.method.sample.graph.CycleEstimator.Cleaning;
import io.einsketch.internal.join.method.sample.graph.CycleEstimator.Edges;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Trials;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.DoubleSupplier;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CycleEstimatorTest {
  /** A simple graph, whose cycles are counted by nested loops. */
  private static final class Graph {
    private final boolean directed;
    private final Map<Integer, Map<Integer, Double>> out = new TreeMap<>();
    private final Rows rows = new Rows(2, 0);

    Graph(boolean directed) {
      this.directed = directed;
    }

    void link(int from, int to, double weight) {
      if (from != to && out(from).putIfAbsent(to, weight) == null) {
        Map<Integer, Double> back = out(to);
        if (!directed) {
          back.put(from, weight);
        }
        rows.add(weight, from, to);
      }
    }

    Graph draw(int draws, IntSupplier node, DoubleSupplier weight) {
      for (int draw = 0; draw < draws; draw++) {
        link(node.getAsInt(), node.getAsInt(), weight.getAsDouble());
      }
      return this;
    }

    /** Walks round each cycle from its least node, in both directions if it has none. */
    double cycles(int length) {
      return out.keySet().stream().mapToDouble(node -> walks(List.of(node), length)).sum()
          / (directed ? 1 : 2);
    }

    private double walks(List<Integer> path, int length) {
      Map<Integer, Double> next = out(path.get(path.size() - 1));
      if (path.size() == length) {
        return next.getOrDefault(path.get(0), 0.0);
      }
      double sum = 0;
      for (Map.Entry<Integer, Double> step : next.entrySet()) {
        if (step.getKey() > path.get(0) && !path.contains(step.getKey())) {
          List<Integer> longer = new ArrayList<>(path);
          longer.add(step.getKey());
          sum += step.getValue() * walks(longer, length);
        }
      }
      return sum;
    }

    private Map<Integer, Double> out(int node) {
      return out.computeIfAbsent(node, unused -> new HashMap<>());
    }

    CycleEstimator estimator() {
      boolean weighted = IntStream.range(0, rows.size()).anyMatch(row -> rows.weights()[row] != 1);
      return new CycleEstimator(
          directed, weighted ? Edges.WEIGHTED : Edges.SIMPLE, false, cleaning -> {});
    }
  }

  private static Graph graph(String shape) {
    SplittableRandom random = new SplittableRandom(1);
    IntSupplier powerLaw = () -> (int) Math.pow(1 + 9 * random.nextDouble(), 3);
    Graph graph = new Graph(shape.startsWith("directed"));
    switch (shape) {
      case "even" -> graph.draw(6000, () -> random.nextInt(200), () -> 1);
      case "power law", "directed" -> graph.draw(6000, powerLaw, () -> 1);
      case "heavy weights" ->
          graph.draw(6000, powerLaw, () -> Math.pow(1 - random.nextDouble(), -0.5));
      case "signed", "directed and signed" ->
          graph.draw(6000, powerLaw, () -> random.nextDouble(-1, 3));
      case "one heavy edge" -> {
        graph.link(0, 1, 1e6);
        graph.draw(6000, () -> random.nextInt(200), () -> 1);
      }
      case "book" -> {
        graph.link(0, 1, 1);
        IntStream.range(4, 3000).forEach(page -> graph.link(page % 2, page / 2, 1));
      }
      case "cliques" ->
          IntStream.range(0, 600 * 12)
              .forEach(pair -> graph.link(pair / 12, pair / 144 * 12 + pair % 12, 1));
      case "hubs beside a mesh" -> {
        IntStream.range(0, 20 * 150).forEach(pair -> graph.link(pair % 20, 20 + pair / 20, 1));
        IntStream.range(0, 3000)
            .forEach(pair -> graph.link(200 + pair / 3, 201 + pair / 3 + pair % 3, 1));
      }
      default -> throw new IllegalArgumentException(shape);
    }
    return graph;
  }

  private static Evidence estimate(
      CycleEstimator estimator, Rows rows, int length, Budget budget, int shards) {
    Contractible ring = Contractible.of(length == 3 ? "ab,bc,ac" : "ab,bc,cd,da", order -> rows);
    Scanner scanner = new Scanner(new MemoryRunner(ring.tensors(), shards));
    return estimator
        .estimate(new Request(ring.network(), scanner, budget, 0.95, 0.02, 100, false))
        .evidence()
        .whole();
  }

  /** Holds so many edges. */
  private static Budget budget(int edges, int length, long seed) {
    return new Budget(3 * edges / length, 1, new Seed(seed));
  }

  private static List<Interval> intervals(Graph graph, int length, int edges, int seeds) {
    CycleEstimator estimator = graph.estimator();
    return LongStream.range(0, seeds)
        .mapToObj(seed -> estimate(estimator, graph.rows, length, budget(edges, length, seed), 1))
        .map(evidence -> evidence.interval(0.95))
        .toList();
  }

  private static Trials values(List<Interval> intervals) {
    return new Trials(intervals.stream().mapToDouble(Interval::value).toArray());
  }

  @ParameterizedTest
  @CsvSource({
    "power law, 3",
    "power law, 4",
    "signed, 3",
    "signed, 4",
    "directed, 3",
    "directed and signed, 3"
  })
  void aGraphThatFitsIsCountedExactly(String shape, int length) {
    Graph graph = graph(shape);
    Evidence count = estimate(graph.estimator(), graph.rows, length, budget(6000, length, 1), 3);

    assertThat(count.exact()).isTrue();
    assertThat(count.interval(0.95).value())
        .isCloseTo(graph.cycles(length), withinPercentage(1e-9));
  }

  /** With room for under a tenth of the edges, the second sample has both colours and tosses. */
  @ParameterizedTest
  @CsvSource({
    "even, 3, 1500",
    "even, 4, 400",
    "power law, 3, 1500",
    "power law, 3, 400",
    "power law, 4, 1500",
    "power law, 4, 400",
    "directed, 3, 1500",
    "heavy weights, 3, 1500",
    "heavy weights, 4, 1500",
    "one heavy edge, 4, 1500",
    "one heavy edge, 4, 400",
    "signed, 3, 1500",
    "signed, 4, 1500",
    "book, 3, 600",
    "book, 4, 600",
    "cliques, 3, 600",
    "cliques, 4, 600",
    "hubs beside a mesh, 3, 1500",
    "hubs beside a mesh, 4, 1500"
  })
  void intervalsHold(String shape, int length, int edges) {
    Graph graph = graph(shape);
    double truth = graph.cycles(length);
    List<Interval> intervals = intervals(graph, length, edges, Trials.COVERAGE_SEEDS);

    Trials.assertRateIsAtLeast(
        0.95,
        intervals.stream().filter(one -> one.lower() <= truth && truth <= one.upper()).count(),
        intervals.size());
  }

  @ParameterizedTest
  @CsvSource({"power law, 3", "power law, 4", "directed, 3", "heavy weights, 3", "signed, 4"})
  void theSampleThatFavoursHubsIsUnbiased(String shape, int length) {
    Graph graph = graph(shape);
    Contractible edges = Contractible.of("ab,bc,ac", order -> graph.rows);
    Relation relation = edges.network().relations().get(1);
    Scanner scanner = new Scanner(edges.runner());
    CycleSearch search = length == 3 ? new Triangles(graph.directed) : new FourCycles();
    ColourPass.Kept first =
        scanner.scan(new ColourPass(relation, Colouring.even(new Seed(-1)), 700, true));
    double[] totals = new double[1000];
    for (int seed = 0; seed < totals.length; seed++) {
      Colouring hubs = Hubs.favouring(first, new Seed(seed), 700, true);
      ColourPass.Kept kept = scanner.scan(new ColourPass(relation, hubs, 700, true));
      assertThat(kept.level()).as("there are colours as well as tosses").isPositive();
      totals[seed] =
          search.sum(new RankedGraph(kept.edges(), graph.directed, hubs, kept.level())).total();
    }
    new Trials(totals).assertMeanIs(graph.cycles(length));
  }

  @Test
  void theSecondScanFindsThePairOfHubsThatTheFirstOneParts() {
    Graph book = graph("book");
    double truth = book.cycles(3);
    // One scan has 8 colours, and is 100% too low or 700% too high. Two keep over 100 pages.
    assertThat(values(intervals(book, 3, 600, 100)).squaredErrors(truth).mean())
        .isLessThan(Math.pow(truth / 2, 2));
  }

  @Test
  void thinningAColourSampleKeepsItUnbiased() {
    Rows clique = new Rows(2, 0);
    IntStream.range(0, 120 * 120)
        .filter(pair -> pair / 120 < pair % 120)
        .forEach(pair -> clique.add(1, pair / 120, pair % 120));
    CycleEstimator estimator = new CycleEstimator(false, Edges.SIMPLE, true, cleaning -> {});
    new Trials(
            LongStream.range(0, 200)
                .mapToDouble(
                    seed -> {
                      Budget budget = new Budget(800, 5, new Seed(seed), new Limits(20_000, 1));
                      SampleEstimate estimate =
                          (SampleEstimate) estimate(estimator, clique, 3, budget, 1);
                      assertThat(estimate.chance())
                          .as("one level of colours, and then thinned")
                          .isLessThan(1.0 / 4);
                      return estimate.value();
                    })
                .toArray())
        .assertMeanIs(120.0 * 119 * 118 / 6);
  }

  @ParameterizedTest
  @CsvSource({"3, 6000", "3, 1000", "4, 1000"})
  void neitherCopiesNorSelfLoopsNorPartitionsChangeTheEstimate(int length, int edges) {
    Graph graph = graph("power law");
    int distinct = graph.rows.size();
    Rows dirty = new Rows(2, 0);
    IntStream.range(0, distinct).forEach(row -> dirty.copy(graph.rows, distinct - 1 - row));
    IntStream.range(0, 2000).forEach(row -> dirty.copy(graph.rows, row));
    IntStream.range(0, 3000).forEach(node -> dirty.add(1, node, node));
    List<Cleaning> told = new ArrayList<>();
    Budget budget = budget(edges, length, 1);

    Interval clean = estimate(graph.estimator(), graph.rows, length, budget, 1).interval(0.95);
    Interval cleaned =
        estimate(
                new CycleEstimator(false, Edges.REPEATED, false, told::add),
                dirty,
                length,
                budget,
                7)
            .interval(0.95);

    assertThat(cleaned).isEqualTo(clean);
    Cleaning cleaning = told.get(0);
    assertThat(cleaning.exact()).isEqualTo(edges > distinct);
    assertThat(cleaning.selfLoops()).isEqualTo(3000);
    assertThat(cleaning.edges() + cleaning.repeats()).isEqualTo(distinct + 2000);
    // Edges are kept in pairwise independence, here with at most 16 colours.
    assertThat((double) cleaning.repeats())
        .isCloseTo(2000, within(cleaning.exact() ? 0 : 5 * Math.sqrt(2000 * 15)));
  }

  @Test
  void oneEdgeWithManyCopiesDoesNotMisleadTheCountOfEdges() {
    Rows rows = new Rows(2, 0);
    IntStream.range(0, 6000).forEach(node -> rows.add(1, node, node + 1));
    IntStream.range(0, 20_000).forEach(copy -> rows.add(1, 0, 1));
    List<Cleaning> told = new ArrayList<>();
    CycleEstimator estimator = new CycleEstimator(false, Edges.REPEATED, true, told::add);

    LongStream.range(0, 30).forEach(seed -> estimate(estimator, rows, 3, budget(2000, 3, seed), 2));

    // With 4 colours: five standard errors, and the three that the estimate may stray from that.
    assertThat(told)
        .allSatisfy(
            cleaning ->
                assertThat((double) cleaning.edges())
                    .isCloseTo(6000, within(8 * Math.sqrt(6000 * 3))));
  }

  @ParameterizedTest
  @CsvSource({"SIMPLE, 3", "SIMPLE, 4", "WEIGHTED, 3", "WEIGHTED, 4"})
  void aRepeatThatWasPromisedAwayIsRefused(Edges edges, int length) {
    Rows rows = new Rows(2, 0).add(1, 1, 2).add(1, 2, 3).add(1, 1, 2);
    CycleEstimator estimator = new CycleEstimator(false, edges, false, cleaning -> {});

    assertThatThrownBy(() -> estimate(estimator, rows, length, budget(100, length, 1), 2))
        .hasMessageContaining("not simple");
  }
}
