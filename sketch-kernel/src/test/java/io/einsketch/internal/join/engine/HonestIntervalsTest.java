package io.einsketch.internal.join.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.join.exact.ExactContraction;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Joins;
import io.einsketch.testing.Trials;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("slow")
class HonestIntervalsTest {
  private static final int SEEDS = Trials.COVERAGE_SEEDS;

  static Stream<Arguments> cases() {
    return Arrays.stream(Joins.values())
        .flatMap(
            join ->
                (join.example().network().isAcyclic()
                        ? Stream.of(
                            Method.AUTO,
                            Method.FACTORED,
                            Method.CORRELATION,
                            Method.CONVOLUTION,
                            Method.RECURSIVE)
                        : Stream.of(Method.AUTO, Method.SAMPLE, Method.CONVOLUTION))
                    .map(method -> Arguments.of(join, method)));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void intervalsHoldTheTruthWithinTheBudget(Joins join, Method method) {
    Contractible example = join.example();
    double truth = ExactContraction.of(example.network(), example.tensors());
    int covered = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      Options options = Options.defaults().withMethod(method).withSize(256).withSeed(seed);
      Estimate estimate = Engine.estimate(example.network(), example.runner(), options);
      covered += estimate.lower() <= truth && truth <= estimate.upper() ? 1 : 0;
      assertThat(estimate.value()).isBetween(estimate.lower(), estimate.upper());
      assertThat(estimate.lower()).isNotNegative();
      assertThat(estimate.exact()).isFalse();
      assertThat(estimate.suggestedSize().isEmpty()).isEqualTo(estimate.resolved());
      assertThat(estimate.sketchBytes())
          .isPositive()
          .isLessThanOrEqualTo(example.operands().size() * 256L * 5 * 8);
    }
    Trials.assertRateIsAtLeast(0.95, covered, SEEDS);
  }

  /** An interval that is merely wide would pass the test above. */
  @ParameterizedTest
  @EnumSource(names = {"AUTO", "FACTORED", "CORRELATION", "CONVOLUTION", "RECURSIVE"})
  void intervalsAreNoWiderThanTheoryNeeds(Method method) {
    Contractible example = Joins.UNIFORM_PAIR.example();
    Estimate estimate =
        Engine.estimate(
            example.network(),
            example.runner(),
            Options.defaults().withMethod(method).withSize(256));
    // Lemma 2 bounds one repetition's deviation. The margin is 1.23 times its estimate.
    double deviation = Math.sqrt(2 * example.squaredNorms() / 256);
    assertThat(estimate.upper() - estimate.value()).isLessThan(3 * deviation);
  }

  @Test
  void oneRepetitionCannotVouchForNoiseThatOnlyTheSpreadShows() {
    Contractible example = Joins.SKEWED_CHAIN.example();
    Options options =
        Options.defaults().withMethod(Method.RECURSIVE).withSize(256).withRepetitions(1);
    assertThat(Engine.estimate(example.network(), example.runner(), options).resolved()).isFalse();
  }
}
