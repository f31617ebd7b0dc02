package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;

/**
 * What some partitions gave in a round.
 *
 * @param summaries by the position of their pass in the round
 * @param checksums by the number of their scan
 */
record RoundResult<S extends Summary<S>>(
    Map<Integer, Scanned<S>> summaries, Map<Integer, RowChecksum> checksums)
    implements Serializable {
  RoundResult() {
    this(new HashMap<>(), new HashMap<>());
  }

  RoundResult<S> merge(RoundResult<S> other) {
    other.summaries.forEach(
        (position, summary) -> summaries.merge(position, summary, Scanned::merge));
    other.checksums.forEach(
        (scan, checksum) -> checksums.merge(scan, checksum, RowChecksum::merge));
    return this;
  }
}
