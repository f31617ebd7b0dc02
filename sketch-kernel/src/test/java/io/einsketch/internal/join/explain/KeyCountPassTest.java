package io.einsketch.internal.join.explain;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.relation.Rows;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class KeyCountPassTest {
  private static double greatest(int rows, IntToLongFunction key) {
    Rows table = new Rows(1, rows);
    IntStream.range(0, rows).forEach(row -> table.add(1, key.applyAsLong(row)));
    return KeyCountPass.greatestCount(new MemoryRunner(List.of(table), 2), 1);
  }

  @Test
  void aSmallTableIsCountedExactly() {
    assertThat(greatest(0, row -> row)).isZero();
    assertThat(greatest(100_000, Fingerprints::mix)).isEqualTo(1);
    assertThat(greatest(1000, row -> row < 70 ? -1 : row)).isEqualTo(70);
  }

  @Test
  void aLargeDenseKeyIsStillUnique() {
    assertThat(greatest(3_000_000, row -> row + 1)).isEqualTo(1);
  }

  @Test
  void scatteredKeysGiveABoundThatIsNearlyTight() {
    // With half a key to a cell, one of 2^22 cells has 12 about once in a million hash functions.
    assertThat(greatest(2_000_000, row -> (long) row << 32)).isBetween(1.0, 11.0);
    assertThat(greatest(2_000_000, row -> row % 1000 == 0 ? 5 : Fingerprints.mix(row)))
        .isBetween(2000.0, 2011.0);
  }

  @Test
  void theColumnsTogetherAreTheKey() {
    Rows table = new Rows(2, 4).add(1, 1, 2).add(1, 2, 1).add(1, 1, 1).add(1, 1, 2);
    assertThat(KeyCountPass.greatestCount(new MemoryRunner(List.of(table)), 2)).isEqualTo(2);
    assertThat(KeyCountPass.greatestCount(new MemoryRunner(List.of(table)), 0)).isEqualTo(4);
  }
}
