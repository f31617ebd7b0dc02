package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.TaskContext;

/**
 * Folds one partition of a scan into the passes that read it.
 *
 * @param scan its number in the snapshot
 * @param maxSentBytes the keys go to the driver too if they take fewer bytes than this
 * @param views for each of those passes, by its position in the round
 */
record ScanTask<T, S extends Summary<S>>(
    int scan,
    Decoder<T> decoder,
    int arity,
    long maxSentBytes,
    Map<Integer, ScanView> views,
    Serialized.Shared<List<Pass<S>>> round)
    implements Partitions.Task<T, RoundResult<S>> {
  @Override
  public RoundResult<S> run(Iterator<T> input) {
    ScanShards<S> shards = new ScanShards<>(round.value(), views, arity);
    RowChecksum checksum = new RowChecksum();
    long[] scratch = new long[Rows.BATCH];
    Rows sent = new Rows(arity, 0);
    TaskContext task = TaskContext.get();
    decoder.decode(
        input,
        batch -> {
          task.killTaskIfInterrupted();
          checksum.add(batch, scratch);
          for (int row = 0; row < batch.size() && sent.bytes() < maxSentBytes; row++) {
            sent.copy(batch, row);
          }
          shards.add(batch);
        });
    RoundResult<S> result = new RoundResult<>();
    result.summaries().putAll(shards.finish());
    result.checksums().put(scan, checksum);
    if (sent.bytes() < maxSentBytes) {
      sent.trim();
      result.rowsOf(scan).add(sent);
    }
    return result;
  }
}
