package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** What a query reads of a table that has versions. */
interface TableRead {
  /** Takes a leaf, and the tests of any filter on it. Empty if its rows may change unseen. */
  static Optional<TableRead> of(ReadSettings settings, LogicalPlan leaf, List<Expression> tests) {
    return DeltaRead.of(settings, leaf, tests)
        .or(() -> SelectedFiles.of(settings, leaf, tests))
        .or(() -> IcebergRead.of(leaf, tests))
        .or(() -> CacheRead.of(settings.spark(), leaf));
  }

  /** The object that all the query's uses of the table share. */
  Object storage();

  /** Those of the query's filters that choose what is read. */
  List<Expression> filters();

  /** It changes whenever the rows that pass those filters do. */
  HashCode version();

  /** The rows of what is read, if the table's metadata tells. It may take a job. */
  OptionalDouble countedRows();

  /** A looser bound, which is at hand. */
  default double mostRows() {
    return Double.POSITIVE_INFINITY;
  }
}
