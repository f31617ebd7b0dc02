package io.einsketch.spark.internal.plan;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * What is kept of a query to write it again.
 *
 * @param sql empty for a DataFrame
 * @param selected over the tables' columns; a COUNT or SUM has lost its conditions to the sources
 */
public record Written(String sql, LogicalPlan plan, List<Column> selected) {
  /** A function of a value, or with no function the value itself. With no value, of all rows. */
  record Column(String function, Optional<Expression> value, String name) {}
}
