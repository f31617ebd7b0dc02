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
    if (!index.is(UNPLANNED) && !index.is(PLANNED)) {
      return Optional.empty();
    }
    Optional<Foreign> scan =
        index.is(PLANNED) ? Optional.of(index.call("preparedScan")) : Optional.empty();
    Foreign snapshot =
        scan.map(own -> own.call("scannedSnapshot")).orElseGet(() -> index.call("getSnapshot"));
    // What is counted of all the files serves a query with any filter.
    boolean readsAll =
        scan.filter(
                own ->
                    size(own, "total", "files")
                        .equals(OptionalDouble.of((double) own.call("files").elements().count())))
            .isPresent();
    // A table that is put back from a copy can come to the same version by other commits.
    Stream<Foreign> commit =
        Stream.of(
            index.call("path"),
            snapshot.call("metadata").call("id"),
            snapshot.call("version"),
            snapshot.call("timestamp"));
    // A LIMIT, or a filter that is not spelt out, may have narrowed the files.
    Optional<HashCode> files =
        scan.filter(own -> !readsAll)
            .map(own -> FactCache.digest(Stream.of(table.inputFiles()).sorted()));
    SkippingFilters skipping = SkippingFilters.among(readsAll ? List.of() : tests, leaf);
    // Other filters on partitions take whole files, so the list of those stands for them.
    List<Expression> further =
        SelectedFiles.partitionFilters(readsAll ? List.of() : tests, leaf, table).stream()
            .filter(test -> skipping.tests().stream().noneMatch(test::semanticEquals))
            .toList();
    if (scan.isEmpty() && !further.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new DeltaRead(
            settings,
            table,
            snapshot,
            FactCache.digest(
                Stream.of(commit, Stream.of(files), skipping.digests()).flatMap(parts -> parts)),
            Stream.concat(skipping.tests().stream(), further.stream()).toList(),
            scan.map(own -> size(own, "scanned", "rows")).orElse(OptionalDouble.empty())));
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
