package io.einsketch.internal.join.exact;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.network.Network;
import io.einsketch.testing.Contractible;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExactContractionTest {
  private static void assertMatchesBruteForce(Contractible example) {
    assertThat(ExactContraction.of(example.network(), example.tensors()))
        .as("%s", example.operands())
        .isCloseTo(example.bruteForce(), within(1e-6));
  }

  @Property(tries = 500, seed = "3")
  void matchesBruteForceOnAnyShape(@ForAll long seed) {
    assertMatchesBruteForce(Contractible.anyShape(seed));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ab,bc,cd,de,ea",
        "ab,ac,ad,bc,bd,cd",
        "abc,abd,acd,bcd",
        "ab,bc,ca,cd,de,ec",
        "abc,cd,be,af,d,e,f"
      })
  void matchesBruteForceWhereSumsAreReused(String subscripts) {
    assertMatchesBruteForce(Contractible.random(subscripts, 14, 4, 9));
  }

  /** A complete graph on 30 nodes has 30^8 closed walks of 8 steps, far too many to list. */
  @Test
  void countsLongCyclesWithoutListingThem() {
    Rows complete = new Rows(2, 0);
    IntStream.range(0, 900).forEach(edge -> complete.add(1, edge / 30, edge % 30));
    Network cycle = Contractible.of("ab,bc,cd,de,ef,fg,gh,ha", order -> complete).network();
    List<Factor> factors =
        cycle.relations().stream()
            .map(relation -> new Factor(relation.indices(), complete))
            .toList();

    assertThat(
            Factor.contract(factors, IndexSet.EMPTY, new Limits(8 * 30 * 900, 1))
                .orElseThrow()
                .weights()[0])
        .isEqualTo(Math.pow(30, 8));
    assertThat(Factor.contract(factors, IndexSet.EMPTY, new Limits(900, 1))).isEmpty();
  }
}
