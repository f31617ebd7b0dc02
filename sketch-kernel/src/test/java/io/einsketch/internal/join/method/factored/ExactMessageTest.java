package io.einsketch.internal.join.method.factored;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExactMessageTest {
  private static final IndexSet KEY = IndexSet.of(0);

  private static Rows keys(int from, int to, double weight) {
    Rows rows = new Rows(1, 0);
    LongStream.range(from, to).forEach(key -> rows.add(weight, key));
    return rows;
  }

  /** A few such rows stay in the batch between messages, and many are dropped at once. */
  @ParameterizedTest
  @ValueSource(ints = {1, 50})
  void aRowThatIsRuledOutStaysSoBesideAnInfiniteWeight(int ruledOut) {
    Rows larger = keys(1, 200, 3).add(Double.POSITIVE_INFINITY, 0);
    List<ExactMessage> messages =
        List.of(
            new ExactMessage(KEY, WeightTable.of(keys(ruledOut, 100, 2))),
            new ExactMessage(KEY, WeightTable.of(larger)));
    Rows multiplied = keys(0, 100, 1);
    Rows weighed = keys(0, 100, 1);
    ExactMessage.multiplier(KEY, messages, Lookups.DIRECT).accept(multiplied);
    ExactMessage.weigher(KEY, messages).accept(weighed);

    assertThat(List.of(multiplied.countNonZero(), weighed.size())).containsOnly(100 - ruledOut);
    assertThat(Arrays.stream(multiplied.weights(), 0, multiplied.size()).sum())
        .isEqualTo(6.0 * (100 - ruledOut));
  }
}
