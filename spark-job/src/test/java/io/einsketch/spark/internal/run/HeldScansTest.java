package io.einsketch.spark.internal.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.internal.core.relation.Rows;
import java.util.List;
import org.junit.jupiter.api.Test;

class HeldScansTest {
  private final HeldScans held = new HeldScans(1000);
  private final Rows partition = new Rows(1, 1).add(1, 7);

  @Test
  void aScanIsHeldOnlyIfEveryPartitionSentItsRows() {
    held.reserve(0);
    held.reserve(1);
    held.settle(0, List.of(partition, partition), 2);
    held.settle(1, List.of(partition), 2);

    assertThat(held.contains(0)).isTrue();
    assertThat(held.contains(1)).isFalse();
    assertThat(held.reserve(1)).as("a second try").isZero();
  }

  @Test
  void scansInOneJobShareTheRoomAndGiveBackWhatTheyLeave() {
    assertThat(List.of(held.reserve(0), held.reserve(1))).containsExactly(500L, 250L);
    held.settle(0, List.of(partition), 1);
    held.settle(1, List.of(), 1);

    assertThat(held.reserve(2)).isEqualTo((1000 - partition.bytes()) / 2);
  }
}
