package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EdgeListTest {
  private static final int NODES = 14;

  private final SparkSession spark = LocalSpark.session();
  private final List<int[]> listed =
      new SplittableRandom(1)
          .ints(90, 0, NODES * NODES)
          .mapToObj(pair -> new int[] {pair / NODES, pair % NODES})
          .toList();
  private final Dataset<Row> edges =
      spark.createDataFrame(
          listed.stream()
              .map(
                  edge -> RowFactory.create("n" + edge[0], "n" + edge[1], weight(edge[0], edge[1])))
              .toList(),
          StructType.fromDDL("a STRING, b STRING, w DOUBLE"));

  private static double weight(int u, int v) {
    return (u + v) % 4 - 0.5;
  }

  /** Sums over the ways to place distinct nodes along a path or a cycle. */
  private double placements(List<Integer> placed, int nodes, boolean closed, double[][] matrix) {
    int last = placed.isEmpty() ? -1 : placed.get(placed.size() - 1);
    if (placed.size() == nodes) {
      return closed ? matrix[last][placed.get(0)] : 1;
    }
    return IntStream.range(0, NODES)
        .filter(node -> !placed.contains(node))
        .mapToDouble(
            node ->
                (last < 0 ? 1 : matrix[last][node])
                    * placements(
                        Stream.concat(placed.stream(), Stream.of(node)).toList(),
                        nodes,
                        closed,
                        matrix))
        .sum();
  }

  @ParameterizedTest
  @CsvSource({
    "TRIANGLE, false, 3, 6",
    "TRIANGLE, true, 3, 3",
    "WEDGE, false, 3, 2",
    "FOUR_CYCLE, false, 4, 8"
  })
  void countsSubgraphsAndNotWalks(
      GraphPattern pattern, boolean directed, int nodes, int symmetries) {
    for (boolean weighted : List.of(false, true)) {
      double[][] matrix = new double[NODES][NODES];
      for (int[] edge : listed) {
        matrix[edge[0]][edge[1]] = weighted ? weight(edge[0], edge[1]) : 1;
        matrix[edge[1]][edge[0]] = directed ? matrix[edge[1]][edge[0]] : matrix[edge[0]][edge[1]];
      }
      EdgeList graph =
          directed ? EdgeList.of(edges, "a", "b").directed() : EdgeList.of(edges, "a", "b");
      GraphCount count = (weighted ? graph.weightedBy("w") : graph).count(pattern);

      assertThat(count.subgraphs().exact()).isTrue();
      assertThat(count.subgraphs().value())
          .isNotZero()
          .isCloseTo(
              placements(List.of(), nodes, pattern != GraphPattern.WEDGE, matrix) / symmetries,
              within(1e-9));
      Dataset<Row> distinct =
          (directed ? edges : edges.selectExpr("greatest(a, b) AS a", "least(a, b) AS b", "w"))
              .distinct();
      EdgeList simple =
          (directed ? EdgeList.of(distinct, "a", "b").directed() : EdgeList.of(distinct, "a", "b"))
              .assumeSimple();
      assertThat((weighted ? simple.weightedBy("w") : simple).count(pattern).subgraphs().value())
          .isCloseTo(count.subgraphs().value(), within(1e-9));
      assertThat(count.edgesEstimated()).isFalse();
      assertThat(count.selfLoops())
          .hasValue(listed.stream().filter(edge -> edge[0] == edge[1]).count());
      assertThat(count.edges())
          .hasValue(
              listed.stream()
                  .filter(edge -> edge[0] != edge[1])
                  .map(edge -> directed ? List.of(edge[0], edge[1]) : Set.of(edge[0], edge[1]))
                  .distinct()
                  .count());
      assertThat(
              count.edges().getAsLong()
                  + count.selfLoops().getAsLong()
                  + count.repeats().getAsLong())
          .isEqualTo(90);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"AUTO", "CONVOLUTION"})
  void aSimpleGraphsTrianglesTakeOnePass(Method method) throws Exception {
    Dataset<Row> clique =
        spark.range(0, 10_000, 1, 2).selectExpr("id div 100 AS a", "id % 100 AS b").where("a > b");
    List<Estimate> found = new ArrayList<>();
    JobLog log =
        JobLog.of(
            spark,
            () ->
                found.add(
                    EdgeList.of(clique, "a", "b")
                        .assumeSimple()
                        .count(
                            GraphPattern.TRIANGLE,
                            Options.defaults()
                                .withMethod(method)
                                .withSize(method == Method.AUTO ? 256 : 1024)
                                .withConfidence(0.999_999))
                        .subgraphs()));
    assertThat(List.of((long) log.jobs, log.recordsRead, log.recordsShuffled))
        .containsExactly(1L, 10_000L, 0L);
    assertThat(found.get(0).exact()).isFalse();
    assertThat(100.0 * 99 * 98 / 6).isBetween(found.get(0).lower(), found.get(0).upper());
  }

  /** One edge is in every triangle, and most samples lack it. */
  @Test
  void onePassOwnsUpToAnEdgeThatItMayHaveMissed() {
    Dataset<Row> book =
        spark.range(1, 4002).selectExpr("-(id % 2) - 1 AS a", "if(id = 1, -1, id div 2) AS b");
    int seeds = 20;
    List<Estimate> estimates =
        LongStream.range(0, seeds)
            .mapToObj(
                seed ->
                    EdgeList.of(book, "a", "b")
                        .assumeSimple()
                        .count(
                            GraphPattern.TRIANGLE, Options.defaults().withSize(64).withSeed(seed))
                        .subgraphs())
            .toList();
    assertThat(estimates).anyMatch(estimate -> estimate.value() == 0);
    assertThat(
            estimates.stream()
                .filter(estimate -> estimate.lower() <= 2000 && 2000 <= estimate.upper())
                .count())
        .as("19 of 20, less a binomial tail of one in a million")
        .isGreaterThanOrEqualTo(12);
  }

  @Test
  void convolutionSubtractsTheWalksThatAreNotCycles() {
    EdgeList graph = EdgeList.of(edges, "a", "b").weightedBy("w");
    assertThat(
            graph
                .count(
                    GraphPattern.FOUR_CYCLE,
                    Options.defaults()
                        .withMethod(Method.CONVOLUTION)
                        .withSize(1 << 20)
                        .withRepetitions(1)
                        .withConfidence(0.999))
                .subgraphs())
        .satisfies(
            estimate ->
                assertThat(graph.count(GraphPattern.FOUR_CYCLE).subgraphs().value())
                    .isBetween(estimate.lower(), estimate.upper()))
        .matches(Estimate::resolved);
  }

  @ParameterizedTest
  @CsvSource({"false, 262144", "false, 256", "true, 262144", "true, 256"})
  void quickTrianglesOfAnUncleanedListAreThoseOfTheCleanedOneWithoutAShuffle(
      boolean directed, int size) throws Exception {
    Dataset<Row> uncleaned =
        spark
            .range(0, 40_000, 1, 4)
            .selectExpr("pmod(hash(id), 150) AS a", "pmod(hash(id, 1), 150) AS b");
    Dataset<Row> cleaned =
        (directed ? uncleaned : uncleaned.selectExpr("least(a, b) AS a", "greatest(a, b) AS b"))
            .distinct();
    Options options = Options.defaults().withSize(size);
    EdgeList simple = EdgeList.of(cleaned, "a", "b").assumeSimple();
    EdgeList graph = EdgeList.of(uncleaned, "a", "b");
    Estimate expected =
        (directed ? simple.directed() : simple).count(GraphPattern.TRIANGLE, options).subgraphs();

    JobLog log =
        JobLog.of(
            spark,
            () ->
                assertThat(
                        (directed ? graph.directed() : graph)
                            .count(GraphPattern.TRIANGLE, options.withQuick(true))
                            .subgraphs())
                    .extracting(Estimate::value, Estimate::exact)
                    .containsExactly(expected.value(), size > 256));

    assertThat(log.recordsShuffled).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"TRIANGLE", "FOUR_CYCLE"})
  void aListThatDoesNotFitIsCleanedInTwoScansWithoutAShuffle(GraphPattern pattern)
      throws Exception {
    // A clique of 100 nodes, with every self-loop and each edge both ways.
    Dataset<Row> pairs =
        spark.range(0, 10_000, 1, 4).selectExpr("id div 100 AS a", "id % 100 AS b");
    Options options = Options.defaults().withSize(256).withConfidence(0.999_999);
    List<GraphCount> found = new ArrayList<>();

    JobLog log =
        JobLog.of(spark, () -> found.add(EdgeList.of(pairs, "a", "b").count(pattern, options)));

    assertThat(List.of(log.recordsRead, log.recordsShuffled)).containsExactly(20_000L, 0L);
    GraphCount count = found.get(0);
    assertThat(pattern == GraphPattern.TRIANGLE ? 100.0 * 99 * 98 / 6 : 100.0 * 99 * 98 * 97 / 8)
        .isBetween(count.subgraphs().lower(), count.subgraphs().upper());
    assertThat(count.edgesEstimated()).isTrue();
    assertThat(count.selfLoops()).hasValue(100);
    assertThat(count.edges().getAsLong() + count.repeats().getAsLong()).isEqualTo(9900);
    assertThat((double) count.repeats().getAsLong())
        .as("five standard errors, with at most 8 colours")
        .isCloseTo(4950, within(5 * Math.sqrt(4950 * 7)));
  }
}
