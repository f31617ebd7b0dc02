package io.einsketch.internal.join.interval;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.Trials;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BernoulliSampleTest {
  /** Terms that are all 0 or the greatest are the worst case, and 30 of them are rarely drawn. */
  @ParameterizedTest
  @ValueSource(ints = {30, 3000, 30_000})
  void theIntervalHoldsAndNarrows(int terms) {
    int held = 0;
    for (int seed = 0; seed < Trials.COVERAGE_SEEDS; seed++) {
      long drawn = new SplittableRandom(seed).doubles(terms).filter(draw -> draw < 0.01).count();
      Interval interval = new BernoulliSample(7.0 * drawn, 0.01, 7).interval(0.95);
      held += interval.lower() <= 7.0 * terms && 7.0 * terms <= interval.upper() ? 1 : 0;
      assertThat(interval.margin()).isLessThan(700 * (8 + 3 * Math.sqrt((double) drawn)));
    }
    Trials.assertRateIsAtLeast(0.95, held, Trials.COVERAGE_SEEDS);
  }
}
