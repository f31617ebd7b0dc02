package io.einsketch.internal.join.method.sample;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.exact.Limits;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.testing.Trials;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SamplingTest {
  private static List<IndexSet> shapes(long... bits) {
    return Arrays.stream(bits).mapToObj(IndexSet::new).toList();
  }

  @Test
  void theLastEdgeOfACycleIsFree() {
    assertThat(SamplingHash.chance(shapes(0b011, 0b110, 0b101), new int[] {1, 3, 2}))
        .isEqualTo(1.0 / 32);
    assertThat(SamplingHash.chance(shapes(0b1, 0b1, 0b1), new int[] {1, 3, 2})).isEqualTo(1.0 / 8);
    assertThat(SamplingHash.chance(shapes(0b01, 0b11, 0b10), new int[] {1, 0, 2}))
        .isEqualTo(1.0 / 8);
  }

  @Test
  void samplesThatAreTooSlowToContractAreThinned() {
    Rows complete = new Rows(2, 0);
    IntStream.range(0, 1600).forEach(edge -> complete.add(1, edge / 40, edge % 40));
    List<Sample> samples =
        shapes(0b011, 0b110, 0b101).stream().map(shape -> Sample.whole(shape, complete)).toList();

    List<SampleEstimate> estimates =
        IntStream.range(0, 100)
            .mapToObj(
                seed ->
                    SampleContraction.estimate(
                            samples,
                            new SampleContraction.Task(
                                IndexSet.EMPTY,
                                new SamplingHash(new Seed(seed), IndexSet.EMPTY),
                                new Limits(20_000, 1),
                                SampleContraction.Keys.EVEN))
                        .whole())
            .toList();

    assertThat(estimates).noneMatch(SampleEstimate::exact);
    new Trials(estimates.stream().mapToDouble(SampleEstimate::value).toArray())
        .assertMeanIs(64_000);
  }
}
