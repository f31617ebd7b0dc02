package io.einsketch.internal.join.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Trials;
import java.util.List;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EngineTest {
  private static Estimate estimate(Contractible example, Options options) {
    return Engine.estimate(example.network(), example.runner(), options);
  }

  /** With 7 rows a tensor in 8,192 buckets, most repetitions have no collision at all. */
  @Property(tries = 500, seed = "4")
  void aRoomySketchGivesTheTrueValueOfAnyShape(@ForAll long seed, @ForAll Method method) {
    Contractible example = Contractible.anyShape(seed);
    Assume.that(
        List.of(Method.AUTO, Method.SAMPLE, Method.CONVOLUTION).contains(method)
            || example.network().isAcyclic());
    Options options = Options.defaults().withMethod(method).withSize(8192).withRepetitions(9);
    assertThat(estimate(example, options).value()).isCloseTo(example.bruteForce(), within(1e-6));
  }

  @ParameterizedTest
  @EnumSource
  void shardingDoesNotChangeTheEstimate(Method method) {
    assertShardingChangesNothing(Contractible.random("a,ab,bc,c,b", 3000, 800, 2), method);
  }

  @ParameterizedTest
  @EnumSource(names = {"AUTO", "SAMPLE", "CONVOLUTION"})
  void shardingDoesNotChangeTheEstimateOfACycle(Method method) {
    assertShardingChangesNothing(Contractible.random("ab,bc,ca,a", 3000, 80, 2), method);
  }

  private static void assertShardingChangesNothing(Contractible example, Method method) {
    Options options = Options.defaults().withMethod(method).withSize(100);
    Estimate whole = estimate(example, options);
    assertThat(whole.exact()).isFalse();
    for (int shards : new int[] {7, 64}) {
      Estimate sharded =
          Engine.estimate(example.network(), new MemoryRunner(example.tensors(), shards), options);
      assertThat(sharded.value()).isCloseTo(whole.value(), withinPercentage(1e-7));
      assertThat(sharded.upper()).isCloseTo(whole.upper(), withinPercentage(1e-7));
      assertThat(sharded.rowsRead()).isEqualTo(whole.rowsRead());
    }
    assertThat(estimate(example, options.withSeed(1)).value()).isNotEqualTo(whole.value());
  }

  @ParameterizedTest
  @EnumSource(names = {"CONVOLUTION", "RECURSIVE"})
  void meetsTheGuaranteeItIsSizedFor(Method method) {
    Contractible example = Contractible.random("a,ab,b", 40, 10, 3);
    double truth = example.bruteForce();
    double allowed = 0.5 * Math.sqrt(example.squaredNorms());
    int met = 0;
    int withinWorstCase = 0;
    for (int seed = 0; seed < Trials.COVERAGE_SEEDS; seed++) {
      Estimate estimate =
          estimate(
              example,
              Options.defaults().withMethod(method).withGuarantee(0.5, 0.02).withSeed(seed));
      met += Math.abs(estimate.value() - truth) <= allowed ? 1 : 0;
      withinWorstCase +=
          Math.abs(estimate.value() - truth) <= estimate.worstCaseError().orElseThrow() ? 1 : 0;
    }
    Trials.assertRateIsAtLeast(0.98, met, Trials.COVERAGE_SEEDS);
    Trials.assertRateIsAtLeast(0.98, withinWorstCase, Trials.COVERAGE_SEEDS);
  }

  @ParameterizedTest
  @EnumSource
  void anEmptyRelationMakesTheAnswerExactlyZero(Method method) {
    Contractible example =
        Contractible.of(
            "a,ab,b,c,c", order -> order == 2 ? new Rows(2, 0) : new Rows(1, 0).add(1, 5));
    Estimate estimate = estimate(example, Options.defaults().withMethod(method).withSize(64));
    assertThat(estimate.exact()).isTrue();
    assertThat(estimate.upper()).isZero();
  }

  @Test
  void refusesWhatItCannotDo() {
    Contractible example = Contractible.of("a,a", order -> new Rows(1, 0).add(Double.NaN, 1));
    Options options = Options.defaults().withMethod(Method.CONVOLUTION);
    assertThatThrownBy(() -> estimate(example, options)).hasMessageContaining("NaN or infinite");
    assertThatThrownBy(() -> estimate(example, options.withSize(1 << 26)))
        .hasMessageContaining("max memory");
    assertThatThrownBy(() -> estimate(example, options.withGuarantee(1e-6, 0.05)))
        .hasMessageContaining("raise epsilon");
    assertThatThrownBy(() -> options.withSize(0))
        .hasMessage("size must be from 16 to 67108864, not 0");
    assertThatThrownBy(() -> options.withConfidence(95)).isInstanceOf(BadInputException.class);
  }
}
