package io.einsketch.spark.internal.run;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import io.einsketch.internal.core.pass.Heap;
import io.einsketch.internal.core.pass.Memory;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/**
 * Runs each round of passes as one job, or on the driver where it holds the rows. In a job, the
 * passes are broadcast, every partition folds its own rows, and a tree reduction merges the
 * summaries.
 */
final class Rounds {
  /** Each task unpacks all the scans of its job, so a job's cost grows with their square. */
  private static final int SCANS_PER_JOB = 16;

  private final SparkSession spark;
  private final List<Scan> scans;
  private final RandomDraws draws;
  private final Heap heap;
  private final HeldScans held;
  private final Memory summaries;
  private int opened;
  private int offered;

  /** The scans that may be held if they have few keys, besides those of small files. */
  private final Set<Scan> readOften = new HashSet<>();

  /** Takes the snapshot's scans, by number, to which it goes on adding. */
  Rounds(SparkSession spark, long maxHeldBytes, List<Scan> scans, RandomDraws draws) {
    this.spark = spark;
    this.scans = scans;
    this.draws = draws;
    heap = ClusterHeap.of(spark.sparkContext());
    held = new HeldScans(Math.min(maxHeldBytes, heap.resultBytes() / 2));
    summaries = new Memory(maxHeldBytes);
  }

  /** Those of this question. */
  Memory summaries() {
    return summaries;
  }

  SparkSession spark() {
    return spark;
  }

  Heap heap() {
    return heap;
  }

  void expectToReadOften(Scan scan) {
    readOften.add(scan);
  }

  /** Runs passes, each on the operand at the same position. */
  <S extends Summary<S>> Map<Integer, Scanned<S>> run(
      List<Pass<S>> round, List<SparkRunner.Operand> read) {
    Map<Integer, Map<Integer, ScanView>> viewsByScan = new TreeMap<>();
    for (int position = 0; position < round.size(); position++) {
      viewsByScan
          .computeIfAbsent(read.get(position).scan().number(), unused -> new HashMap<>())
          .put(position, read.get(position).view());
    }
    Map<Integer, Scanned<S>> results = new HashMap<>();
    for (int scan : List.copyOf(viewsByScan.keySet())) {
      if (held.contains(scans.get(scan).origin())) {
        results.putAll(
            held.run(scans.get(scan).origin(), round, requireNonNull(viewsByScan.remove(scan))));
      }
    }
    if (!viewsByScan.isEmpty()) {
      newSmallScans().forEach(scan -> viewsByScan.putIfAbsent(scan.number(), Map.of()));
      for (List<Integer> some : Iterables.partition(viewsByScan.keySet(), SCANS_PER_JOB)) {
        results.putAll(scan(round, Maps.filterKeys(viewsByScan, some::contains)));
      }
    }
    return results;
  }

  /** For their checksums alone. */
  void readAgain(List<Scan> again) {
    if (!again.isEmpty()) {
      scan(List.of(), again.stream().collect(Collectors.toMap(Scan::number, scan -> Map.of())));
    }
  }

  <T> T inJob(Supplier<T> work) {
    openNewScans();
    return Jobs.run(spark, work);
  }

  private <S extends Summary<S>> Map<Integer, Scanned<S>> scan(
      List<Pass<S>> round, Map<Integer, Map<Integer, ScanView>> viewsByScan) {
    int fanIn = TreeMerge.fanIn(heap, round.stream().mapToDouble(Pass::summaryBytes).sum());
    try (Serialized.Shared<List<Pass<S>>> passes =
        Serialized.Shared.of(JavaSparkContext.fromSparkContext(spark.sparkContext()), round)) {
      RoundResult<S> result =
          inJob(
              () ->
                  viewsByScan.entrySet().stream()
                      .map(
                          read ->
                              fold(
                                  scans.get(read.getKey()),
                                  scans.get(read.getKey()).physical(),
                                  read.getValue(),
                                  passes))
                      .reduce(JavaRDD::union)
                      .flatMap(results -> TreeMerge.of(results, RoundResult::merge, fanIn))
                      .orElseGet(RoundResult::new));
      result.checksums().forEach((scan, checksum) -> scans.get(scan).record(checksum));
      for (int scan : viewsByScan.keySet()) {
        held.settle(
            scans.get(scan).origin(),
            result.rowsOf(scan),
            scans.get(scan).physical().partitions().getNumPartitions());
      }
      return result.summaries();
    }
  }

  private <T, S extends Summary<S>> JavaRDD<RoundResult<S>> fold(
      Scan scan,
      PhysicalScan<T> physical,
      Map<Integer, ScanView> views,
      Serialized.Shared<List<Pass<S>>> passes) {
    long sentBytes = readOften.contains(scan) || scan.isSmall() ? held.reserve(scan.origin()) : 0;
    return Partitions.map(
        physical.partitions(),
        new ScanTask<>(
            scan.number(),
            physical.decoder(),
            scan.source().keys().size(),
            sentBytes / Math.max(1, physical.partitions().getNumPartitions()),
            views,
            passes));
  }

  /**
   * They come along with the next job, so that their own rounds need none. Each comes only once, or
   * one that cannot be read would fail every later job.
   */
  private List<Scan> newSmallScans() {
    int first = offered;
    offered = scans.size();
    openNewScans();
    return scans.stream()
        .skip(first)
        .filter(scan -> !scan.wasRead() && !held.contains(scan.origin()) && scan.isSmall())
        .toList();
  }

  private void openNewScans() {
    List<Scan> fresh = List.copyOf(scans.subList(opened, scans.size()));
    opened = scans.size();
    if (!fresh.isEmpty()) {
      Jobs.run(
          spark,
          () -> {
            draws.drawSharedRows();
            Scan.openAll(fresh);
          });
    }
  }
}
