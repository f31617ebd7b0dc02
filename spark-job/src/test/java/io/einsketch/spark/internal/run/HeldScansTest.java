package io.einsketch.spark.internal.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.internal.core.relation.Rows;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class HeldScansTest {
  private final HeldScans held = new HeldScans(1000);
  private final Rows partition = new Rows(1, 1).add(1, 7);

  private static ScanOrigin scan(int table) {
    return new ScanOrigin(table, Set.of(), List.of(0), 0, false);
  }

  @Test
  void aScanIsHeldOnlyIfEveryPartitionSentItsRows() {
    held.reserve(scan(0));
    held.reserve(scan(1));
    held.settle(scan(0), List.of(partition, partition), 2);
    held.settle(scan(1), List.of(partition), 2);

    assertThat(held.contains(scan(0))).isTrue();
    assertThat(held.contains(scan(1))).isFalse();
    assertThat(held.reserve(scan(1))).as("a second try").isZero();
  }

  @Test
  void scansInOneJobShareTheRoomAndGiveBackWhatTheyLeave() {
    assertThat(List.of(held.reserve(scan(0)), held.reserve(scan(1)))).containsExactly(500L, 250L);
    held.settle(scan(0), List.of(partition), 1);
    held.settle(scan(1), List.of(), 1);

    assertThat(held.reserve(scan(2))).isEqualTo((1000 - partition.bytes()) / 2);
  }
}
