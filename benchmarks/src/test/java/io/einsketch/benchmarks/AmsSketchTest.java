package io.einsketch.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import java.util.List;
import org.junit.jupiter.api.Test;

class AmsSketchTest {
  @Test
  void isWithinItsVarianceBoundOnAChain() {
    Network chain =
        Network.of(List.of(Operand.of("a", 0), Operand.of("b", 0, 1), Operand.of("c", 1)));
    List<Rows> operands =
        List.of(
            new Rows(1, 0).add(3, 1).add(1, 2),
            new Rows(2, 0).add(2, 1, 5).add(1, 2, 6).add(1, 7, 5),
            new Rows(1, 0).add(4, 5).add(1, 9));
    int size = 1 << 16;
    // One counter's variance is at most 3^joins times the product of the squared norms.
    double deviation = Math.sqrt(9.0 * 10 * 6 * 17 / size);

    assertThat(new AmsSketch(chain, operands).estimate(size, 1, new Seed(1)))
        .isCloseTo(24, within(5 * deviation));
  }
}
