package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.internal.core.pass.Same;
import io.einsketch.spark.internal.catalyst.Catalyst;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * The versions of one query's tables. A version changes whenever the table's rows do. Each is taken
 * once, before the table is read.
 */
public final class TableVersions {
  private final ReadSettings settings;

  /** By a use of a table, with its filters. */
  private final Map<List<Object>, Optional<TableRead>> reads = new HashMap<>();

  /**
   * By what is read, so that the uses of a table agree on its version and look at its files once.
   */
  private final Map<List<Object>, Taken> taken = new HashMap<>();

  record Taken(TableRead read, HashCode version) {}

  public TableVersions(SparkSession spark) {
    settings = new ReadSettings(spark);
  }

  /** Of a leaf with any filter on it, which may leave out partitions. Empty if it has none. */
  public Optional<HashCode> of(LogicalPlan table) {
    return take(table).map(Taken::version);
  }

  static LogicalPlan leafOf(LogicalPlan table) {
    return table instanceof Filter filter ? filter.child() : table;
  }

  Optional<Taken> take(LogicalPlan table) {
    LogicalPlan leaf = leafOf(table);
    List<Expression> tests =
        table instanceof Filter filter
            ? Catalyst.conjuncts(filter.condition()).toList()
            : List.of();
    return reads
        .computeIfAbsent(
            List.of(new Same(leaf), tests), unused -> TableRead.of(settings, leaf, tests))
        .map(
            read ->
                taken.computeIfAbsent(
                    List.of(new Same(read.storage()), read.filters()),
                    unused -> new Taken(read, read.version())));
  }
}
