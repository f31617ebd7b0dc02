package io.einsketch.internal.method.paper;

import static java.util.Objects.requireNonNull;

import io.einsketch.Method;
import io.einsketch.internal.interval.Draws;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.network.JoinTree;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.pass.Scanner;
import io.einsketch.internal.sketch.CountSketch;
import io.einsketch.internal.sketch.Counters;
import io.einsketch.internal.sketch.RecursiveSketch;
import io.einsketch.internal.sketch.Vectors;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Algorithm 2. Each relation sends its parent a count sketch, made with its children's sketches
 * folded in through a recursive sketch. Relations of equal height are scanned in one round.
 */
public final class Recursive implements PaperMethod {
  @Override
  public Method method() {
    return Method.RECURSIVE;
  }

  @Override
  public Result run(Network network, Scanner scanner, Budget budget) {
    network.requireAcyclic(method());
    JoinTree root = JoinTree.of(network);
    Map<Integer, List<CountSketch>> outgoing = new HashMap<>();
    root.nodes()
        .forEach(
            node -> {
              List<RecursiveSketch> sketches = sketches(node, budget);
              for (int child = 0; child < node.children().size(); child++) {
                int mode = child;
                outgoing.put(
                    id(node.children().get(child)),
                    sketches.stream().map(sketch -> sketch.leaves().get(mode)).toList());
              }
            });

    Map<Integer, RecursivePass.Product> products = new HashMap<>();
    List<double[]> below = List.of();
    for (int height = 0; height <= root.height(); height++) {
      List<RecursivePass> round = new ArrayList<>();
      for (JoinTree node : root.nodes().toList()) {
        if (node.height() == height) {
          List<RecursiveSketch> sketches = sketches(node, budget);
          below =
              combine(
                  sketches,
                  node.children().stream()
                      .map(child -> requireNonNull(products.get(id(child))).vectors())
                      .toList());
          round.add(
              RecursivePass.of(
                  node, sketches, below, outgoing.getOrDefault(id(node), List.of()), budget));
        }
      }
      List<RecursivePass.Product> results = scanner.scan(round);
      for (int position = 0; position < round.size(); position++) {
        products.put(round.get(position).relation().id(), results.get(position));
      }
    }

    double norms =
        products.values().stream()
            .mapToDouble(product -> Math.sqrt(product.squaredNorm()))
            .reduce(1, (a, b) -> a * b);
    Draws draws =
        draws(
            requireNonNull(products.get(id(root))), below, budget, network.relations().size() == 2);
    return new Result(draws, norms);
  }

  /** Lemma 9. */
  @Override
  public double varianceBound(int contractions, double size) {
    return Math.expm1(2 * contractions * Math.log1p(8 / size));
  }

  @Override
  public double sizeFor(int contractions, double varianceBound) {
    return 8 / Math.expm1(Math.log1p(varianceBound) / (2 * contractions));
  }

  /** The variance is that of the last inner product; the spread has to show what came before it. */
  private static Draws draws(
      RecursivePass.Product root, List<double[]> below, Budget budget, boolean complete) {
    double[] values = new double[budget.repetitions()];
    double variance = 0;
    for (int repetition = 0; repetition < values.length; repetition++) {
      values[repetition] = root.vectors().vector(repetition)[0];
      variance +=
          CountSketch.productVariance(
                  root.squaredNorm(),
                  Vectors.squaredNorm(below.get(repetition)),
                  values[repetition],
                  budget.size())
              / values.length;
    }
    return new Draws(values, variance, Draws.Variance.completeIf(complete));
  }

  private static List<RecursiveSketch> sketches(JoinTree node, Budget budget) {
    int order = node.children().size();
    return order == 0
        ? List.of()
        : budget.draw(seed -> RecursiveSketch.draw(seed.child(id(node)), order, budget.size()));
  }

  private static List<double[]> combine(List<RecursiveSketch> sketches, List<Counters> children) {
    return IntStream.range(0, sketches.size())
        .mapToObj(
            repetition ->
                sketches
                    .get(repetition)
                    .combine(children.stream().map(child -> child.vector(repetition)).toList()))
        .toList();
  }

  private static int id(JoinTree node) {
    return node.relation().id();
  }
}
