package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What some partitions gave in a round.
 *
 * @param summaries by the position of their pass in the round
 * @param checksums by the number of their scan
 * @param rows by the number of their scan, the keys of each partition that had few
 */
record RoundResult<S extends Summary<S>>(
    Map<Integer, Scanned<S>> summaries,
    Map<Integer, RowChecksum> checksums,
    Map<Integer, List<Rows>> rows)
    implements Serializable {
  RoundResult() {
    this(new HashMap<>(), new HashMap<>(), new HashMap<>());
  }

  RoundResult<S> merge(RoundResult<S> other) {
    other.summaries.forEach(
        (position, summary) -> summaries.merge(position, summary, Scanned::merge));
    other.checksums.forEach(
        (scan, checksum) -> checksums.merge(scan, checksum, RowChecksum::merge));
    other.rows.forEach((scan, more) -> rowsOf(scan).addAll(more));
    return this;
  }

  List<Rows> rowsOf(int scan) {
    return rows.computeIfAbsent(scan, unused -> new ArrayList<>());
  }
}
