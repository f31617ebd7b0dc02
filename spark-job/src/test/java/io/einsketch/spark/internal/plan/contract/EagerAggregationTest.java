package io.einsketch.spark.internal.plan.contract;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.testing.LocalSpark;
import java.util.stream.Collectors;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Range;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EagerAggregationTest {
  private static final EagerAggregation.Knowledge SIZES_OF_RANGES =
      new EagerAggregation.Knowledge() {
        @Override
        public boolean hasUniqueKeys(Join join, int side) {
          return false;
        }

        @Override
        public double expectedRows(LogicalPlan plan) {
          return ((Range) plan.collectLeaves().head()).numElements().toDouble();
        }
      };

  @ParameterizedTest
  @CsvSource({
    "30000000, 10000000, plain grouped",
    "10000000, 30000000, grouped plain",
    "30000000, 1000, plain grouped",
    "30000000, 3000000, grouped grouped",
    "3000000, 30000000, grouped grouped"
  })
  void theLargerSideIsGroupedOnlyIfThatShrinksItsShuffle(long left, long right, String sides) {
    String sql = "SELECT COUNT(*) FROM range(%d) a JOIN range(%d) b ON a.id %% 7 = b.id %% 7";
    LogicalPlan plan =
        LocalSpark.session().sql(sql.formatted(left, right)).queryExecution().optimizedPlan();

    Join join = Joins.within(new EagerAggregation(SIZES_OF_RANGES).ofAll(plan)).get(0);

    assertThat(
            Catalyst.list(join.children()).stream()
                .map(side -> side.exists(Aggregate.class::isInstance) ? "grouped" : "plain")
                .collect(Collectors.joining(" ")))
        .isEqualTo(sides);
  }
}
