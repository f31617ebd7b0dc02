package io.einsketch.embed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.BadInputException;
import io.einsketch.internal.tensor.embed.Merge;
import io.einsketch.internal.tensor.embed.Stage;
import io.einsketch.tensor.Tensor;
import io.einsketch.testing.Dense;
import io.einsketch.testing.Trials;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class EmbeddingTest {
  private static final Map<Character, Integer> SIZES =
      Map.of('i', 5, 'j', 6, 'k', 2, 'l', 5, 'a', 2, 'b', 3, 'r', 2);

  private static Tensor[] operands(String subscripts) {
    String[] terms = subscripts.split("->", -1)[0].split(",", -1);
    return IntStream.range(0, terms.length)
        .mapToObj(
            id ->
                Tensor.gaussian(
                    id, terms[id].chars().map(letter -> SIZES.get((char) letter)).toArray()))
        .toArray(Tensor[]::new);
  }

  /** A stage's matrix, from its Gaussians by the definitions. */
  private static Tensor matrix(Stage stage) {
    if (stage instanceof Stage.Edge edge) {
      return edge.matrix() == null ? identity(edge.size()) : edge.matrix().values();
    }
    Merge merge = (Merge) stage;
    int u = merge.left().size();
    int v = merge.right().size();
    Tensor core;
    if (merge instanceof Merge.Split split) {
      Tensor padded =
          Dense.einsum("wau,owb->ouab", split.first().values(), split.second().values());
      core =
          Dense.tabulate(
              at -> padded.get(at[0], at[1], at[2] / split.beta(), at[2] % split.beta()),
              merge.size(),
              u,
              v);
    } else if (merge instanceof Merge.Whole whole) {
      core = whole.map().values();
    } else {
      core =
          merge instanceof Merge.Fused
              ? identity(u * v).reshape(u * v, u, v)
              : Dense.tabulate(at -> at[0] == at[1] && at[1] == at[2] ? 1 : 0, u, u, u);
    }
    Tensor whole =
        Dense.einsum("ouv,ux,vy->oxy", core, matrix(merge.left()), matrix(merge.right()));
    return whole.reshape(merge.size(), whole.values().length / merge.size());
  }

  private static Tensor identity(int size) {
    return Dense.tabulate(at -> at[0] == at[1] ? 1 : 0, size, size);
  }

  static Stream<Arguments> networks() {
    // A Kronecker product, a train, a Khatri-Rao product, a ring, unsketched tensors, and edges
    // shared or doubled.
    return Stream.of(
            "i,j,k,l->ijkl",
            "ia,ajb,bl->ijl",
            "ir,jr,kr,lr->ijklr",
            "ria,ajb,blr->ijl",
            "ia,ab,bjr,r->ij",
            "ia,ib,jab->ij",
            "ija,klar->ijklr",
            "ka,kb->kab")
        .flatMap(
            subscripts ->
                Stream.of(Embedding.Kind.values()).map(kind -> Arguments.of(subscripts, kind)));
  }

  @ParameterizedTest
  @MethodSource("networks")
  void anEmbeddingIsItsExplicitMatrixOnAnyNetwork(String subscripts, Embedding.Kind kind) {
    String[] sides = subscripts.split("->", -1);
    TensorNetwork network = TensorNetwork.of(subscripts, operands(subscripts));
    Embedding embedding = Embedding.of(kind, network, sides[1].replaceAll("[abr]", ""), 4, 1);
    String rows =
        embedding.stages().edges().stream()
            .map(edge -> Character.toString(edge.label()))
            .collect(Collectors.joining());
    String all = rows + sides[1].replaceAll("[ijkl]", "");
    Tensor explicit = Dense.einsum(sides[0] + "->" + all, operands(subscripts));
    Tensor matrix = matrix(embedding.stages());
    Tensor expected =
        Dense.einsum(
            "ox,xc->oc",
            matrix,
            explicit.reshape(matrix.size(1), explicit.values().length / matrix.size(1)));

    Dense.assertEqual(embedding.apply(network).reshape(expected.shape()), expected);
    Dense.assertEqual(
        embedding.apply(TensorNetwork.of(all + "->" + all, explicit)).reshape(expected.shape()),
        expected);
  }

  @ParameterizedTest
  @EnumSource(Embedding.Kind.class)
  void squaredNormsAreKeptInExpectation(Embedding.Kind kind) {
    String train = "ia,ajb,bl->ijl";
    TensorNetwork network = TensorNetwork.of(train, operands(train));
    new Trials(
            IntStream.range(0, 3000)
                .mapToDouble(
                    seed ->
                        Math.pow(
                            Embedding.of(kind, network, "ijl", 4, seed).apply(network).norm(), 2))
                .toArray())
        .assertMeanIs(Math.pow(Dense.einsum(train, operands(train)).norm(), 2));
  }

  @ParameterizedTest
  @CsvSource({"TWO_TENSOR, 2.5", "TREE, 3"})
  void operationsOnAKroneckerProductGrowAsInC7AndE3(Embedding.Kind kind, double exponent) {
    Tensor vector = Tensor.zeros(5000);
    TensorNetwork network = TensorNetwork.of("i,j,k,l->ijkl", vector, vector, vector, vector);
    IntToDoubleFunction merging =
        size ->
            Embedding.of(kind, network, "ijkl", size, 1).operations(network) - 4.0 * 5000 * size;
    assertThat(Math.log(merging.applyAsDouble(4096) / merging.applyAsDouble(256)) / Math.log(16))
        .isCloseTo(exponent, within(0.02));
  }

  @Test
  void aContractionCostsWhatC3Says() {
    int a = 2;
    int b = 2;
    int c = 8;
    int d = 3;
    int m = 64;
    TensorNetwork network =
        TensorNetwork.of(
            "jbcd,iabd->ijacd", Tensor.zeros(100, b, c, d), Tensor.zeros(100, a, b, d));
    double matrices = 100.0 * m * b * d * (a + c);
    assertThat(
            Embedding.of(Embedding.Kind.TWO_TENSOR, network, "ij", m, 1).operations(network)
                - matrices)
        .isEqualTo(a * b * c * d * m * m + 2 * m * m * d * Math.sqrt(a * b * c * m * a));
  }

  @Test
  void aMatrixIsAppliedAtTheCheapestPointOfItsChain() {
    IntToDoubleFunction operations =
        columns -> {
          TensorNetwork network =
              TensorNetwork.of("ia,ab->ib", Tensor.zeros(1000, 50), Tensor.zeros(50, columns))
                  .withPath(new int[] {0, 1});
          return Embedding.of(Embedding.Kind.TWO_TENSOR, network, "i", 20, 1).operations(network);
        };
    assertThat(operations.applyAsDouble(1))
        .as("after the product")
        .isEqualTo(1000 * 50 + 20 * 1000);
    assertThat(operations.applyAsDouble(500))
        .as("before it")
        .isEqualTo(20 * 1000 * 50 + 20 * 50 * 500);
  }

  /** The manual's example: 10^9 rows. */
  @Test
  void leastSquaresRecoversAConsistentSystem() {
    Tensor u = Tensor.gaussian(1, 1000, 3);
    Tensor v = Tensor.gaussian(2, 1000, 3);
    Tensor w = Tensor.gaussian(3, 1000, 3);
    Tensor x = Tensor.of(new double[] {1, -2, 5}, 3);
    TensorNetwork a = TensorNetwork.of("ir,jr,kr->ijkr", u, v, w);
    TensorNetwork b = TensorNetwork.of("ir,jr,kr,r->ijk", u, v, w, x);
    Dense.assertEqual(Embedding.of(Embedding.Kind.TWO_TENSOR, a, "ijk", 100, 42).solve(a, b), x);
  }

  @Test
  void aDeficientSystemGetsTheSolutionOfLeastNorm() {
    TensorNetwork twins = TensorNetwork.of("ir->ir", Dense.tabulate(at -> at[0], 50, 2));
    Dense.assertEqual(
        Embedding.of(Embedding.Kind.TREE, twins, "i", 10, 1)
            .solve(twins, TensorNetwork.of("i->i", Dense.tabulate(at -> 6 * at[0], 50))),
        Tensor.of(new double[] {3, 3}, 2));
  }

  @Test
  void mistakesAreNamed() {
    TensorNetwork pair = TensorNetwork.of("i,j->ij", Tensor.zeros(90_000), Tensor.zeros(90_000));
    Map<String, Runnable> mistakes =
        Map.of(
            "index a has size 2 in tensor 0, but 3 in tensor 1",
                () -> TensorNetwork.of("ia,aj", Tensor.zeros(2, 2), Tensor.zeros(3, 2)),
            "distinct outputs", () -> Embedding.of(Embedding.Kind.TREE, pair, "ik", 4, 1),
            "not a path", () -> pair.withPath(new int[] {0, 2}),
            "NaN", () -> TensorNetwork.of("i", Tensor.of(new double[] {Double.NaN}, 1)),
            "half of the heap",
                () -> Embedding.of(Embedding.Kind.TREE, pair, "ij", 80_000, 1).apply(pair));
    mistakes.forEach(
        (message, mistake) ->
            assertThatThrownBy(mistake::run)
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message));
  }
}
