package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.internal.join.explain.KeyCountPass;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.RunningStream;
import io.einsketch.spark.internal.plan.JoinKeys;
import io.einsketch.spark.internal.plan.KeyTypes;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.run.RowBytes;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Range;
import org.apache.spark.sql.execution.LogicalRDD;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;

/**
 * Bounds on the rows of one table as a query reads it. If the table has a version, they are taken
 * without the query's filters, except those that skip files, so that they serve later queries too.
 */
final class TableFacts {
  private final Snapshot snapshot;
  private final LogicalPlan filtered;
  private final LogicalPlan unfiltered;
  private final Optional<HashCode> version;
  private final double mostRows;
  private final Map<List<Expression>, Double> counted = new HashMap<>();
  private final Map<List<Expression>, Double> values = new HashMap<>();

  private TableFacts(
      Snapshot snapshot,
      LogicalPlan filtered,
      LogicalPlan unfiltered,
      Optional<HashCode> version,
      double mostRows) {
    this.snapshot = snapshot;
    this.filtered = filtered;
    this.unfiltered = unfiltered;
    this.version = version;
    this.mostRows = mostRows;
  }

  /** Takes a leaf with any filter on it, or another plan without a join. */
  static TableFacts of(Snapshot snapshot, TableVersions versions, LogicalPlan written) {
    LogicalPlan table = written instanceof Filter filter ? withoutRandomTests(filter) : written;
    LogicalPlan leaf = TableVersions.leafOf(table);
    Optional<TableVersions.Taken> taken = versions.take(table);
    if (taken.isPresent()) {
      return ofVersion(snapshot, table, leaf, taken.get().read(), taken.get().version());
    }
    // Statistics are no bound: a catalog's may be older than the table, and a connector's are
    // guesses.
    return new TableFacts(snapshot, table, table, Optional.empty(), Plans.maxRows(leaf));
  }

  /** A random filter may keep more rows for the query than it did for us. */
  private static LogicalPlan withoutRandomTests(Filter filter) {
    return Plans.filter(
        Catalyst.conjuncts(filter.condition()).filter(Expression::deterministic), filter.child());
  }

  private static TableFacts ofVersion(
      Snapshot snapshot, LogicalPlan table, LogicalPlan leaf, TableRead read, HashCode version) {
    if (FactCache.find(version, List.of()).isEmpty()) {
      read.countedRows().ifPresent(rows -> FactCache.put(version, List.of(), rows));
    }
    LogicalPlan pruned = Plans.filter(read.filters().stream(), leaf);
    return new TableFacts(snapshot, table, pruned, Optional.of(version), read.mostRows());
  }

  /** Whether this is the batch of a stream, which reports each reading of it as more input. */
  boolean isStreamBatch() {
    return RunningStream.id(snapshot.spark()).isPresent()
        && filtered.exists(node -> node instanceof LogicalRDD);
  }

  /** Tells the smaller of two tables, where neither has been counted. */
  double expectedRows() {
    double rows = rows(Effort.METADATA);
    return Double.isFinite(rows) ? rows : Source.ofRows(filtered).expectedRows();
  }

  double rows(Effort effort) {
    boolean scans =
        switch (effort) {
          case METADATA -> false;
          case SMALLER_SIDES -> Double.isInfinite(mostRows);
          case ALL_BUT_LARGEST, GROUPS ->
              Double.isInfinite(mostRows)
                  || unfiltered.collectLeaves().head() instanceof LogicalRelation;
        };
    return Math.min(mostRows, rowsPerKey(List.of(), scans));
  }

  /** The most rows that agree on some keys, none of them NULL. Infinite if that is not known. */
  double rowsPerKey(List<Expression> written, boolean mayScan) {
    List<Expression> keys = written.stream().map(JoinKeys::comparable).distinct().toList();
    if (!keys.isEmpty()
        && filtered.collectLeaves().head() instanceof Range range
        && keys.stream().anyMatch(range.output().head()::semanticEquals)
        && !filtered.exists(node -> Operator.generatesRows(node))) {
      return 1;
    }
    Optional<HashCode> lasting =
        version.filter(any -> keys.stream().allMatch(Attribute.class::isInstance));
    Optional<Double> known =
        lasting
            .flatMap(own -> FactCache.find(own, positions(keys)))
            .or(() -> Optional.ofNullable(counted.get(keys)));
    if (known.isPresent() || !mayScan || !Plans.standsAlone(filtered)) {
      return known.orElse(Double.POSITIVE_INFINITY);
    }
    Source source = withKeys(lasting.isPresent() ? unfiltered : filtered, keys);
    if (wouldReadAnotherCache(source.plan())) {
      return Double.POSITIVE_INFINITY;
    }
    double rows = KeyCountPass.greatestCount(snapshot.runner(List.of(source)), keys.size());
    counted.put(keys, rows);
    lasting.ifPresent(own -> FactCache.put(own, positions(keys), rows));
    return rows;
  }

  /** The combinations of some columns' values, if they are few. It takes a scan. */
  double fewValues(List<Expression> columns) {
    if (!Plans.standsAlone(filtered)
        || !columns.stream().allMatch(column -> KeyTypes.isSupported(column.dataType()))) {
      return Double.POSITIVE_INFINITY;
    }
    filtered.setAnalyzed();
    return values.computeIfAbsent(
        columns,
        unused ->
            KeyCountPass.fewValues(
                snapshot.runner(
                    List.of(new Source(filtered, List.of(), columns, Optional.empty()))),
                columns.size()));
  }

  /**
   * The bytes that some of its columns' values take, if they vary in length. It may take a scan.
   */
  double bytesOf(List<Attribute> columns) {
    List<Optional<Double>> known =
        columns.stream()
            .map(column -> version.flatMap(own -> FactCache.find(own, bytesKey(column))))
            .toList();
    if (known.stream().allMatch(Optional::isPresent)) {
      return known.stream().mapToDouble(Optional::orElseThrow).sum();
    }
    double[] bytes =
        RowBytes.of(snapshot.spark(), Plans.project(columns.stream(), unfiltered)).ofColumns();
    for (int column = 0; column < bytes.length && version.isPresent(); column++) {
      FactCache.put(version.get(), bytesKey(columns.get(column)), bytes[column]);
    }
    return Arrays.stream(bytes).sum();
  }

  private List<String> bytesKey(Attribute column) {
    return List.of("bytes of " + positions(List.of(column)));
  }

  /** A cached table's columns have other names in each query. */
  private List<String> positions(List<Expression> columns) {
    List<ExprId> all = Plans.output(unfiltered).stream().map(Attribute::exprId).toList();
    return columns.stream()
        .map(column -> Integer.toString(all.indexOf(((Attribute) column).exprId())))
        .toList();
  }

  private static Source withKeys(LogicalPlan rows, List<Expression> keys) {
    rows.setAnalyzed();
    return new Source(
        rows, keys.stream().<Expression>map(IsNotNull::new).toList(), keys, Optional.empty());
  }

  /** A cache that the query itself does not read may be older than the table. */
  private boolean wouldReadAnotherCache(LogicalPlan plan) {
    LogicalPlan read = Catalyst.execution(snapshot.spark(), plan).withCachedData();
    return !plan.exists(InMemoryRelation.class::isInstance)
        && read.exists(InMemoryRelation.class::isInstance);
  }
}
