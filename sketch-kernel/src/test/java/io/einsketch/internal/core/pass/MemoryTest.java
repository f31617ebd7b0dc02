package io.einsketch.internal.core.pass;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class MemoryTest {
  private final Memory memory = new Memory(2_500_000);

  @Test
  void theValueThatWasUsedLongestAgoMakesRoom() {
    memory.keep("a", 1, 1_000_000);
    memory.keep("b", 2, 1_000_000);
    assertThat(memory.<Integer>find("a")).hasValue(1);
    memory.keep("c", 3, 1_000_000);

    assertThat(memory.find("b")).isEmpty();
    assertThat(memory.<Integer>find("a")).hasValue(1);
    assertThat(memory.<Integer>find("c")).hasValue(3);
  }

  @Test
  void aValueThatCannotFitPushesNothingOut() {
    memory.keep("a", 1, 1_000_000);
    memory.keep("b", 2, 2_500_000);

    assertThat(memory.find("b")).isEmpty();
    assertThat(memory.<Integer>find("a")).hasValue(1);
  }

  @Test
  void valuesOfNoSizeAreBoundedToo() {
    for (int key = 0; key < 10_000; key++) {
      memory.keep(key, key, 0);
    }

    assertThat(memory.find(0)).isEmpty();
    assertThat(memory.<Integer>find(9_999)).hasValue(9_999);
  }
}
