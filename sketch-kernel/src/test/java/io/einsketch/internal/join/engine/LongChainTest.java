package io.einsketch.internal.join.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.factored.MessagePassing;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Trials;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Weighted paths in a graph where the nodes that many edges enter are not those that many leave.
 */
class LongChainTest {
  private static final Contractible PATHS = paths();
  private static final double TRUTH = truth();

  private static Contractible paths() {
    SplittableRandom random = new SplittableRandom(1);
    Rows edges = new Rows(2, 0);
    while (edges.size() < 12_000) {
      long from = (long) (4000 * Math.pow(random.nextDouble(), 3));
      long to = 3999 - (long) (4000 * Math.pow(random.nextDouble(), 3));
      edges.add(0.7, Fingerprints.mix(from), Fingerprints.mix(to));
    }
    return Contractible.of("ab,bc,cd,de,ef", order -> edges);
  }

  private static double truth() {
    Rows edges = PATHS.tensors().get(0);
    Map<Long, Double> endingAt = null;
    for (int length = 0; length < PATHS.tensors().size(); length++) {
      Map<Long, Double> next = new HashMap<>();
      for (int row = 0; row < edges.size(); row++) {
        double paths = endingAt == null ? 1 : endingAt.getOrDefault(edges.column(0)[row], 0.0);
        next.merge(edges.column(1)[row], paths * edges.weights()[row], Double::sum);
      }
      endingAt = next;
    }
    return endingAt.values().stream().mapToDouble(Double::doubleValue).sum();
  }

  private static Trials values(List<RepeatedEstimate> estimates) {
    return new Trials(estimates.stream().mapToDouble(one -> one.values()[0]).toArray());
  }

  @Test
  void theVarianceTakesOneMoreScanOfTheRelationsBetweenTwoSketches() {
    // The root is the fourth relation, and the ends have no sketch in their inboxes.
    Options options = Options.defaults().withMethod(Method.FACTORED).withSize(512);
    assertThat(Engine.estimate(PATHS.network(), PATHS.runner(), options).rowsRead())
        .isEqualTo((5 + 2) * 12_000);
  }

  @Test
  void scaledSketchesDoNotDependOnThePartitions() {
    Options options = Options.defaults().withSize(1024);
    Estimate whole = Engine.estimate(PATHS.network(), PATHS.runner(), options);
    Estimate sharded =
        Engine.estimate(PATHS.network(), new MemoryRunner(PATHS.tensors(), 7), options);
    assertThat(whole.reason()).contains("scaled");
    assertThat(whole.sketchBytes()).isLessThanOrEqualTo(5 * 1024 * 5 * 8);
    assertThat(sharded.value()).isCloseTo(whole.value(), withinPercentage(1e-4));
  }

  @Test
  @Tag("slow")
  void scalingCutsTheNoiseAndKeepsTheIntervalsHonest() {
    List<RepeatedEstimate> plain = new ArrayList<>();
    List<RepeatedEstimate> scaled = new ArrayList<>();
    for (int seed = 0; seed < Trials.COVERAGE_SEEDS; seed++) {
      MessagePassing messages =
          new MessagePassing(
              PATHS.network(), new Scanner(PATHS.runner()), new Budget(1024, 5, new Seed(seed)));
      plain.add(messages.finish());
      scaled.add(messages.finishScaled().orElseThrow());
    }
    for (List<RepeatedEstimate> estimates : List.of(plain, scaled)) {
      values(estimates).assertMeanIs(TRUTH);
      Trials.assertRateIsAtLeast(
          0.95,
          estimates.stream()
              .map(one -> one.interval(0.95))
              .filter(one -> one.lower() <= TRUTH && TRUTH <= one.upper())
              .count(),
          estimates.size());
    }
    // A sign test: if scaling did nothing, either estimate would be the nearer as often.
    long nearer =
        IntStream.range(0, scaled.size())
            .filter(
                trial ->
                    Math.abs(scaled.get(trial).values()[0] - TRUTH)
                        < Math.abs(plain.get(trial).values()[0] - TRUTH))
            .count();
    assertThat((double) nearer).isGreaterThan((scaled.size() + 5 * Math.sqrt(scaled.size())) / 2);
  }
}
