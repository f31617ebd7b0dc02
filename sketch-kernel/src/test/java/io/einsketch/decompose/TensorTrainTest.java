package io.einsketch.decompose;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.einsketch.tensor.Tensor;
import io.einsketch.testing.Dense;
import io.einsketch.testing.Trials;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TensorTrainTest {
  /** The bonds' weights fall by a factor at each step. */
  private static TensorTrain train(int rank, double decay) {
    return TensorTrain.of(
        IntStream.range(0, 4)
            .mapToObj(
                mode -> {
                  Tensor core =
                      Tensor.gaussian(mode, mode == 0 ? 1 : rank, 9 + mode, mode == 3 ? 1 : rank);
                  return Dense.tabulate(at -> core.get(at) * Math.pow(decay, at[2]), core.shape());
                })
            .toList());
  }

  private static Tensor expand(TensorTrain train) {
    List<Tensor> cores = train.cores();
    return Dense.einsum(
        "ijb,bkl->ijkl",
        Dense.einsum("xia,ajb->ijb", cores.get(0), cores.get(1)),
        Dense.einsum("bkc,cly->bkl", cores.get(2), cores.get(3)));
  }

  @Test
  void normsAndDistancesAreThoseOfTheWholeTensors() {
    TensorTrain one = train(14, 0.7);
    TensorTrain other = train(3, 1);
    assertThat(one.norm()).isCloseTo(expand(one).norm(), withinPercentage(1e-8));
    assertThat(one.distance(other))
        .isCloseTo(Dense.distance(expand(one), expand(other)), withinPercentage(1e-8));
  }

  @Test
  void aTrainOfLowerRankThanItsCoresIsRecovered() {
    TensorTrain padded = train(14, 0);
    Dense.assertEqual(expand(padded.roundBySvd(1)), expand(padded));
    Dense.assertEqual(expand(padded.round(1, 7)), expand(padded));
  }

  @Test
  void randomizedRoundingIsNearTheDeterministicOne() {
    TensorTrain train = train(20, 0.6);
    double best = train.distance(train.roundBySvd(4));
    double[] squaredErrors =
        LongStream.range(0, 50)
            .mapToObj(seed -> train.round(4, seed))
            .peek(rounded -> assertThat(rounded.cores().get(1).shape()).containsExactly(4, 10, 4))
            .mapToDouble(rounded -> Math.pow(train.distance(rounded) / best, 2))
            .toArray();
    // A Gaussian range finder with p spare columns has 1 + rank / (p - 1) times the squared error,
    // and truncating adds the best one.
    assertThat(new Trials(squaredErrors).mean()).isBetween(0.99, 2 + 4.0 / (5 - 1));
  }

  @Test
  void mistakesAreNamed() {
    assertThatThrownBy(() -> TensorTrain.of(List.of(Tensor.zeros(1, 2, 3), Tensor.zeros(4, 2, 1))))
        .hasMessageContaining("core 1 has shape [4, 2, 1], but must be [3, size, 1]");
    assertThatThrownBy(() -> train(3, 1).round(0, 1))
        .hasMessageContaining("rank must be at least 1");
  }
}
