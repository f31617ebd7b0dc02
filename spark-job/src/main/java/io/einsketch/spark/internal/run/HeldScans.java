package io.einsketch.spark.internal.run;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The keys of scans that proved small, kept on the driver so that their later passes take no job.
 */
final class HeldScans {
  /** With more keys than this, a job's tasks are faster than the driver alone. */
  private static final long MAX_SCAN_BYTES = 8 << 20;

  private final Map<ScanOrigin, List<Rows>> held = new HashMap<>();
  private final Map<ScanOrigin, Long> reserved = new HashMap<>();
  private final Set<ScanOrigin> tried = new HashSet<>();
  private long freeBytes;

  HeldScans(long maxBytes) {
    freeBytes = maxBytes;
  }

  /** How many bytes of a scan's keys its tasks may send back. Only its first job sends any. */
  long reserve(ScanOrigin scan) {
    long bytes = tried.add(scan) ? Math.min(MAX_SCAN_BYTES, freeBytes / 2) : 0;
    freeBytes -= bytes;
    reserved.merge(scan, bytes, Long::sum);
    return bytes;
  }

  /** Holds a scan if each of its partitions kept within its share, and so sent its rows. */
  void settle(ScanOrigin scan, List<Rows> partitions, int partitionCount) {
    long bytes = requireNonNullElse(reserved.remove(scan), 0L);
    freeBytes += bytes;
    if (bytes > 0 && partitions.size() == partitionCount) {
      long size = hold(scan, partitions);
      if (scan.lasting()) {
        SessionMemory.VALUES.keep(scan.place(), partitions, scan.bytes() + size);
      }
    }
  }

  /** An earlier question may have left its keys. */
  boolean contains(ScanOrigin scan) {
    if (!held.containsKey(scan) && scan.lasting()) {
      SessionMemory.VALUES
          .<List<Rows>>find(scan.place())
          .filter(partitions -> bytesOf(partitions) <= freeBytes)
          .ifPresent(partitions -> hold(scan, partitions));
    }
    return held.containsKey(scan);
  }

  private long hold(ScanOrigin scan, List<Rows> partitions) {
    held.put(scan, partitions);
    long bytes = bytesOf(partitions);
    freeBytes -= bytes;
    return bytes;
  }

  private static long bytesOf(List<Rows> partitions) {
    return partitions.stream().mapToLong(Rows::bytes).sum();
  }

  /** Takes the view of each pass that reads the scan, by its position in the round. */
  <S extends Summary<S>> Map<Integer, Scanned<S>> run(
      ScanOrigin scan, List<Pass<S>> round, Map<Integer, ScanView> views) {
    List<Rows> partitions = requireNonNull(held.get(scan));
    int arity = scan.keys().size();
    return List.copyOf(views.entrySet()).parallelStream()
        .flatMap(
            view -> {
              ScanShards<S> shards = new ScanShards<>(round, Map.ofEntries(view), arity);
              partitions.forEach(rows -> rows.forEachBatch(shards::add));
              return shards.finish().entrySet().stream();
            })
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }
}
