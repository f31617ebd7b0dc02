package io.einsketch.internal.join.interval;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class IntervalTest {
  @Test
  void anEstimateBelowWhatIsPossibleIsNoCertainZero() {
    Interval moved = Interval.around(-50, 20).estimateWithin(0, 1000);

    assertThat(moved).isEqualTo(new Interval(0, 0, 40));
    assertThat(moved.resolved()).isFalse();
  }

  @Test
  void anEstimateAboveWhatIsPossibleKeepsItsWidth() {
    assertThat(Interval.around(1050, 20).estimateWithin(0, 1000))
        .isEqualTo(new Interval(1000, 960, 1000));
  }

  @Test
  void anEstimateThatOverlapsWhatIsPossibleIsCut() {
    assertThat(Interval.around(-10, 20).estimateWithin(0, 1000)).isEqualTo(new Interval(0, 0, 10));
  }
}
