package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.spark.internal.catalyst.Foreign;
import io.einsketch.spark.internal.plan.Plans;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2ScanRelation;
import org.apache.spark.sql.execution.datasources.v2.V2ScanRelationPushDown;

/**
 * The files of an Iceberg snapshot that a scan reads, whose manifests have their rows. Each has the
 * number of the commit that added it, so they make a version that outlasts a commit to other
 * partitions.
 */
record IcebergRead(
    Object storage, List<Expression> filters, HashCode version, OptionalDouble countedRows)
    implements TableRead {
  private static final String PACKAGE = "org.apache.iceberg.spark.source.";

  static Optional<TableRead> of(LogicalPlan leaf, List<Expression> tests) {
    SkippingFilters skipping = SkippingFilters.among(tests, leaf);
    LogicalPlan planned =
        leaf instanceof DataSourceV2Relation table
                && new Foreign(table.table()).is(PACKAGE + "SparkTable")
            ? V2ScanRelationPushDown.apply(Plans.filter(skipping.tests().stream(), leaf))
                .collectLeaves()
                .head()
            : leaf;
    // Once it is planned, a scan holds the filters by which it skips.
    SkippingFilters own = planned.equals(leaf) ? new SkippingFilters(leaf, List.of()) : skipping;
    return planned instanceof DataSourceV2ScanRelation table
        ? Foreign.ifKnown(() -> ofScan(new Foreign(table.scan()), own))
        : Optional.empty();
  }

  private static Optional<TableRead> ofScan(Foreign scan, SkippingFilters skipping) {
    // A table of metadata has other rows than its files say.
    if (!(scan.is(PACKAGE + "SparkBatchQueryScan") || scan.is(PACKAGE + "SparkCopyOnWriteScan"))
        || !scan.call("table").has("operations")) {
      return Optional.empty();
    }
    List<Foreign> tasks = scan.call("tasks").elements().toList();
    Stream<Object> reading =
        Stream.of(
            scan.value().getClass(),
            scan.call("table").call("uuid"),
            // These hold the mapping from columns to those of imported files.
            scan.call("table").call("properties"),
            scan.call(scan.has("projection") ? "projection" : "expectedSchema"),
            scan.call(scan.has("filters") ? "filters" : "filterExpressions"),
            Plans.output(skipping.leaf()).stream().map(Attribute::name).toList());
    HashCode version =
        FactCache.digest(
            Stream.of(
                    reading, skipping.digests(), tasks.stream().map(IcebergRead::describe).sorted())
                .flatMap(parts -> parts));
    // A file that was imported may have no count.
    double rows =
        tasks.stream()
            .mapToDouble(task -> task.call("file").call("recordCount").number())
            .map(count -> count < 0 ? Double.POSITIVE_INFINITY : count)
            .sum();
    return Optional.of(
        new IcebergRead(
            scan.value(),
            skipping.tests(),
            version,
            Double.isFinite(rows) ? OptionalDouble.of(rows) : OptionalDouble.empty()));
  }

  private static String describe(Foreign task) {
    return Stream.concat(Stream.of(task.call("file")), task.call("deletes").elements())
        .flatMap(
            file ->
                Stream.of(
                        "path", "partition", "fileSequenceNumber", "recordCount", "fileSizeInBytes")
                    .map(file::call))
        .map(Foreign::toString)
        .collect(Collectors.joining("\n"));
  }
}
