package io.einsketch.internal.join.method.factored;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.engine.Result;
import io.einsketch.internal.join.engine.Term;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import io.einsketch.testing.Trials;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChosenValuesEstimatorTest {
  private final Rows facts = new Rows(2, 0);
  private final Rows items = new Rows(1, 0);
  private final Rows chosen = new Rows(1, 0).add(1, 3).add(1, 5).add(1, 99);
  private final Map<Long, Double> truth = new HashMap<>();

  ChosenValuesEstimatorTest() {
    SplittableRandom random = new SplittableRandom(1);
    Map<Long, Double> copies = new HashMap<>();
    for (int row = 0; row < 3000; row++) {
      long item = Fingerprints.mix(random.nextInt(1500));
      items.add(1, item);
      copies.merge(item, 1.0, Double::sum);
    }
    for (int row = 0; row < 6000; row++) {
      long value = random.nextInt(8);
      long item = Fingerprints.mix(random.nextInt(2000));
      facts.add(1, value, item);
      truth.merge(value, copies.getOrDefault(item, 0.0), Double::sum);
    }
  }

  private Result grouped(Options options, boolean fitsWhole) {
    Network join =
        Network.of(List.of(Operand.of("facts", 0, 1), Operand.of("items", 1), Operand.of("v", 0)));
    return new Engine(options)
        .evaluate(
            Term.of(
                    new Network(join.relations(), IndexSet.of(0)),
                    new MemoryRunner(List.of(facts, items, chosen), 3))
                .by(new ChosenValuesEstimator(chosen, fitsWhole)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void exactMessagesGiveTheRowsOfEachValueThatOccurs(boolean fitsWhole) {
    Result result = grouped(Options.defaults(), fitsWhole);

    assertThat(result.total().exact()).isTrue();
    assertThat(result.groups().size()).isEqualTo(2);
    assertThat(result.groups().keys().column(0)).startsWith(3, 5);
    assertThat(result.groups().keys().weights()).startsWith(truth.get(3L), truth.get(5L));
  }

  @Test
  void aSketchedMessageGivesUnbiasedGroupsWhoseIntervalsHold() {
    double[] estimates = new double[Trials.COVERAGE_SEEDS];
    double sum = truth.get(3L) + truth.get(5L);
    int groupsCovered = 0;
    int totalsCovered = 0;
    for (int seed = 0; seed < estimates.length; seed++) {
      Result result = grouped(Options.defaults().withSize(64).withSeed(seed), false);
      Interval first = result.groups().interval(0);

      assertThat(result.total().method()).isEqualTo(Method.FACTORED);
      assertThat(result.total().exact()).isFalse();
      assertThat(result.total().rowsRead()).isEqualTo(facts.size() + items.size() + chosen.size());
      estimates[seed] = first.value();
      groupsCovered += first.lower() <= truth.get(3L) && truth.get(3L) <= first.upper() ? 1 : 0;
      totalsCovered += result.total().lower() <= sum && sum <= result.total().upper() ? 1 : 0;
    }

    new Trials(estimates).assertMeanIs(truth.get(3L));
    Trials.assertRateIsAtLeast(0.95, groupsCovered, estimates.length);
    Trials.assertRateIsAtLeast(0.95, totalsCovered, estimates.length);
  }
}
