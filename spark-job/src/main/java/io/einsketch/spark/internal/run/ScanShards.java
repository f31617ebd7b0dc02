package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Shard;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** Some passes of a round, at work on one share of a scan's rows. */
final class ScanShards<S extends Summary<S>> {
  private static final long[] ALL_TRUE = LongStream.generate(() -> 1).limit(Rows.BATCH).toArray();

  private record Reader<S extends Summary<S>>(int position, int[] columns, Shard<S> shard) {}

  private final Map<List<Integer>, List<Reader<S>>> byFlags = new HashMap<>();
  private final Lookups lookups;
  private final Rows flagged;
  private final int[] kept = new int[Rows.BATCH];

  /** Takes the view of each of those passes, by its position in the round. */
  ScanShards(List<Pass<S>> round, Map<Integer, ScanView> views, int arity) {
    lookups = Lookups.of(views.size());
    flagged = Rows.batch(arity);
    views.forEach(
        (position, view) ->
            byFlags
                .computeIfAbsent(view.flags(), unused -> new ArrayList<>())
                .add(
                    new Reader<>(
                        position, view.columns(), new Shard<>(round.get(position), lookups))));
  }

  void add(Rows batch) {
    lookups.nextBatch();
    byFlags.forEach(
        (flags, readers) -> {
          Rows rows = where(flags, batch);
          readers.forEach(reader -> reader.shard.add(rows.view(reader.columns)));
        });
  }

  private Rows where(List<Integer> flags, Rows batch) {
    int count = batch.size();
    for (int flag : flags) {
      long[] column = batch.column(flag);
      if (!Arrays.equals(column, 0, batch.size(), ALL_TRUE, 0, batch.size())) {
        count = retain(column, count, count == batch.size());
      }
    }
    if (count == batch.size()) {
      return batch;
    }
    // Other rows now take the place of those that were gathered last.
    lookups.nextBatch();
    batch.gather(kept, count, flagged);
    return flagged;
  }

  /** A branch here could not be predicted. */
  private int retain(long[] flags, int count, boolean isFirst) {
    int left = 0;
    for (int position = 0; position < count; position++) {
      int row = isFirst ? position : kept[position];
      kept[left] = row;
      left += (int) flags[row];
    }
    return left;
  }

  /** By position in the round. */
  Map<Integer, Scanned<S>> finish() {
    Map<Integer, Scanned<S>> results = new HashMap<>();
    byFlags.values().stream()
        .flatMap(List::stream)
        .forEach(reader -> results.put(reader.position, reader.shard.finish()));
    return results;
  }
}
