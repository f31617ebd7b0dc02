package io.einsketch.internal.join.explain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FrequentKeysTest {
  private static final Network JOIN =
      Network.of(List.of(new Operand("a", List.of(0)), new Operand("b", List.of(0))));

  private static Rows table(int rows, IntToLongFunction key) {
    Rows table = new Rows(1, rows);
    IntStream.range(0, rows).forEach(row -> table.add(1, key.applyAsLong(row)));
    return table;
  }

  private static List<FrequentKeys.Value> noted(Rows left, Rows right) {
    MemoryRunner runner = new MemoryRunner(List.of(left, right));
    FrequentKeys noting = new FrequentKeys(JOIN, IndexSet.of(0), runner);
    assertThat(Engine.estimate(JOIN, noting, Options.defaults()).value())
        .isEqualTo(Engine.estimate(JOIN, runner, Options.defaults()).value());
    return noting.values();
  }

  @Test
  void aPeriodicHotKeyIsFoundInASampleOfTheRows() {
    List<FrequentKeys.Value> values =
        noted(
            table(3_000_000, row -> row % 10 == 3 ? -1 : row % 5000),
            table(5_100, row -> row < 100 ? -1 : row - 100));
    assertThat(values).extracting(FrequentKeys.Value::fingerprint).containsExactly(-1L);
    // A tenth of its 300,000 rows are drawn: five standard errors.
    assertThat(values.get(0).rows().get(0)).isCloseTo(300_000, within(50 * Math.sqrt(27_000)));
    assertThat(values.get(0).rows().get(1)).isEqualTo(100);
  }

  @Test
  void aKeyThatTheOtherSideLacksOrThatIsUniqueIsNotListed() {
    assertThat(noted(table(1000, row -> row < 500 ? -1 : row), table(1000, row -> row))).isEmpty();
  }
}
