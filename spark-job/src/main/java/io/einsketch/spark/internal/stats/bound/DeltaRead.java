package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Foreign;
import io.einsketch.spark.internal.run.Jobs;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;

/**
 * A version of a Delta table, whose log has the rows of each file.
 *
 * @param rowsRead as Delta has added them up for the query, which it does if it tried to skip files
 */
record DeltaRead(
    ReadSettings settings,
    HadoopFsRelation storage,
    Foreign snapshot,
    HashCode identity,
    List<Expression> filters,
    OptionalDouble rowsRead)
    implements TableRead {
  private static final String UNPLANNED = "org.apache.spark.sql.delta.files.TahoeLogFileIndex";
  private static final String PLANNED = "org.apache.spark.sql.delta.stats.PreparedDeltaFileIndex";

  static Optional<TableRead> of(ReadSettings settings, LogicalPlan leaf, List<Expression> tests) {
    return SelectedFiles.relationOf(leaf)
        .flatMap(table -> Foreign.ifKnown(() -> of(settings, table, leaf, tests)));
  }

  private static Optional<TableRead> of(
      ReadSettings settings, HadoopFsRelation table, LogicalPlan leaf, List<Expression> tests) {
    Foreign index = new Foreign(table.location());
    return index.is(PLANNED)
        ? Optional.of(planned(settings, table, leaf, tests))
        : index.is(UNPLANNED) ? unplanned(settings, table, leaf, tests) : Optional.empty();
  }

  /** Empty if Delta would also choose files by a filter that cannot be part of a version. */
  private static Optional<TableRead> unplanned(
      ReadSettings settings, HadoopFsRelation table, LogicalPlan leaf, List<Expression> tests) {
    SkippingFilters skipping = SkippingFilters.among(tests, leaf);
    if (!otherPartitionFilters(tests, skipping, table).isEmpty()) {
      return Optional.empty();
    }
    Foreign snapshot = new Foreign(table.location()).call("getSnapshot");
    HashCode identity = identity(table, snapshot, skipping, Optional.empty());
    return Optional.of(
        new DeltaRead(
            settings, table, snapshot, identity, skipping.tests(), OptionalDouble.empty()));
  }

  private static TableRead planned(
      ReadSettings settings, HadoopFsRelation table, LogicalPlan leaf, List<Expression> written) {
    Foreign scan = new Foreign(table.location()).call("preparedScan");
    Foreign snapshot = scan.call("scannedSnapshot");
    // What is counted of all the files serves a query with any filter.
    boolean readsAll =
        size(scan, "total", "files")
            .equals(OptionalDouble.of((double) scan.call("files").elements().count()));
    List<Expression> tests = readsAll ? List.of() : written;
    SkippingFilters skipping = SkippingFilters.among(tests, leaf);
    // The list of files stands for what else narrowed them: a LIMIT, or a filter on partitions.
    Optional<HashCode> files =
        readsAll
            ? Optional.empty()
            : Optional.of(FactCache.digest(Stream.of(table.inputFiles()).sorted()));
    return new DeltaRead(
        settings,
        table,
        snapshot,
        identity(table, snapshot, skipping, files),
        Stream.concat(
                skipping.tests().stream(), otherPartitionFilters(tests, skipping, table).stream())
            .toList(),
        size(scan, "scanned", "rows"));
  }

  private static List<Expression> otherPartitionFilters(
      List<Expression> tests, SkippingFilters skipping, HadoopFsRelation table) {
    return SelectedFiles.partitionFilters(tests, skipping.leaf(), table).stream()
        .filter(test -> skipping.tests().stream().noneMatch(test::semanticEquals))
        .toList();
  }

  private static HashCode identity(
      HadoopFsRelation table,
      Foreign snapshot,
      SkippingFilters skipping,
      Optional<HashCode> files) {
    // A table that is put back from a copy can come to the same version by other commits.
    Stream<Object> commit =
        Stream.of(
            new Foreign(table.location()).call("path"),
            snapshot.call("metadata").call("id"),
            snapshot.call("version"),
            snapshot.call("timestamp"),
            files);
    return FactCache.digest(Stream.concat(commit, skipping.digests()));
  }

  private static OptionalDouble size(Foreign scan, String part, String unit) {
    return scan.call(part).call(unit).elements().mapToDouble(Foreign::number).findFirst();
  }

  @Override
  public HashCode version() {
    return FactCache.digest(Stream.concat(Stream.of(identity), settings.describe(storage)));
  }

  @Override
  public OptionalDouble countedRows() {
    if (rowsRead.isPresent()) {
      return rowsRead;
    }
    double rows =
        Foreign.ifKnown(() -> Optional.of(Jobs.run(settings.spark(), this::loggedRows)))
            .orElse(Double.NaN);
    return Double.isNaN(rows) ? OptionalDouble.empty() : OptionalDouble.of(rows);
  }

  /** NaN if the writer of a file left no statistics. */
  private double loggedRows() {
    return snapshot
        .call("filesForScan", Catalyst.seq(filters), /* keepNumRecords: */ true)
        .call("files")
        .elements()
        .mapToDouble(
            file ->
                file.call("numLogicalRecords")
                    .elements()
                    .mapToDouble(Foreign::number)
                    .findFirst()
                    .orElse(Double.NaN))
        .sum();
  }
}
