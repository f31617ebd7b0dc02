package io.einsketch.spark.internal.run;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.OwnWork;
import io.einsketch.spark.internal.plan.Repeatability;
import io.einsketch.spark.internal.plan.network.Source;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanExec;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.PartitionedFile;
import org.jspecify.annotations.Nullable;

/**
 * One way of reading a table, for any source that it serves. It is planned once and read through
 * one RDD.
 */
final class Scan {
  /** Reading so little takes less time than a job does. */
  private static final long SMALL_BYTES = 2 << 20;

  private static final int SMALL_SPLITS = 8;

  private final int number;
  private final MergedSource merged;
  private final ScanOrigin origin;
  private final QueryExecution execution;
  private final List<LogicalPlan> liveTables;
  private volatile @Nullable PhysicalScan<?> opened;
  private @Nullable RowChecksum first;
  private boolean changed;

  /** Whether it has been read for the last time, to check a table that may change. */
  private boolean confirmed;

  /** Takes the source's optimised plan. */
  Scan(SessionMemory memory, int number, MergedSource merged, LogicalPlan plan) {
    SparkSession spark = memory.spark();
    this.number = number;
    this.merged = merged;
    Source source = merged.source();
    origin = ScanOrigin.of(plan, source.keys().size(), source.weight().isPresent(), memory);
    execution = Catalyst.execution(spark, plan);
    liveTables = Repeatability.liveTables(source.filtered());
    if (!readsListedFiles()) {
      // A connector may look up its table's version as late as this.
      OwnWork.planning(spark, plan, execution::executedPlan);
    }
  }

  /** Where a source is in it, if it serves that source. */
  Optional<ScanView> viewOf(MergedSource other) {
    return merged.viewOf(other);
  }

  int number() {
    return number;
  }

  ScanOrigin origin() {
    return origin;
  }

  Source source() {
    return merged.source();
  }

  /** In Spark's own form, for the values behind fingerprints. */
  JavaRDD<InternalRow> rows() {
    return execution.toRdd().toJavaRDD();
  }

  PhysicalScan<?> physical() {
    PhysicalScan<?> physical = opened;
    if (physical == null) {
      physical = PhysicalScan.of(source(), execution);
      opened = physical;
    }
    return physical;
  }

  /**
   * Lists every table's files before any is read. Opening a scan broadcasts a Hadoop configuration,
   * which is slow, so they are opened side by side.
   */
  static void openAll(List<Scan> scans) {
    List<Callable<Object>> together =
        scans.stream()
            .filter(Scan::readsListedFiles)
            .map(scan -> Executors.callable(scan::openUnlessAdaptive))
            .toList();
    if (together.size() > 1) {
      // The threads are new, so that they inherit the caller's session and job tags.
      ExecutorService pool =
          Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors());
      try {
        pool.invokeAll(together);
      } catch (InterruptedException e) {
        // The job that follows then ends as any interrupted one does.
        Thread.currentThread().interrupt();
      } finally {
        pool.shutdownNow();
      }
    }
    // One that failed there fails here, on the caller's thread.
    scans.forEach(Scan::openUnlessAdaptive);
  }

  /** Whether it is open, and reads a few small files. */
  boolean isSmall() {
    boolean ofFiles =
        opened != null
            && execution
                .executedPlan()
                .collectLeaves()
                .forall(leaf -> leaf instanceof FileSourceScanExec);
    List<PartitionedFile> splits = ofFiles ? physical().splits() : List.of();
    return !splits.isEmpty()
        && splits.size() <= SMALL_SPLITS
        && splits.stream().mapToLong(PartitionedFile::length).sum() <= SMALL_BYTES;
  }

  /** Notes one reading of all its rows. */
  void record(RowChecksum checksum) {
    first = first == null ? checksum : first;
    changed |= !first.matches(checksum);
    confirmed = false;
  }

  boolean wasRead() {
    return first != null;
  }

  /** Whether it has given different rows at different times. */
  boolean hasChanged() {
    return changed;
  }

  /**
   * Scans of one live table with different filters or keys cannot be compared with each other. If
   * each gives the same rows once more, they saw one version.
   */
  static void confirm(List<Scan> scans, Consumer<List<Scan>> reader) {
    List<Scan> read = scans.stream().filter(Scan::wasRead).distinct().toList();
    if (read.stream().anyMatch(scan -> !scan.confirmed)
        && read.stream().noneMatch(Scan::hasChanged)) {
      reader.accept(
          read.stream().filter(scan -> read.stream().anyMatch(scan::sharesLiveTableWith)).toList());
      read.forEach(scan -> scan.confirmed = true);
    }
  }

  private boolean sharesLiveTableWith(Scan other) {
    return other.number != number
        && liveTables.stream()
            .anyMatch(table -> other.liveTables.stream().anyMatch(table::sameResult));
  }

  /** Opening an adaptive plan would run its shuffles. */
  private void openUnlessAdaptive() {
    if (!(execution.executedPlan() instanceof AdaptiveSparkPlanExec)) {
      physical();
    }
  }

  /** Whether it reads only files that are listed already, so that it may be planned at any time. */
  private boolean readsListedFiles() {
    return Catalyst.nodes(execution.logical())
        .filter(node -> node.children().isEmpty())
        .allMatch(
            leaf ->
                leaf instanceof LogicalRelation table
                    && table.relation() instanceof HadoopFsRelation files
                    && files.location() instanceof InMemoryFileIndex);
  }
}
