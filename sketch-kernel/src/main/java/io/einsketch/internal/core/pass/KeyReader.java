package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import java.util.List;

/** Reads from batches the fingerprints of some subsets of a relation's indices. */
public final class KeyReader {
  private final List<int[]> positions;
  private final long[][] scratch;
  private final long[][] keys;

  public KeyReader(IndexSet columns, List<IndexSet> subsets) {
    positions = subsets.stream().map(columns::positionsOf).toList();
    scratch = new long[subsets.size()][Rows.BATCH];
    keys = new long[subsets.size()][];
  }

  /** One array per subset, valid until the next call or until the batch changes. */
  public long[][] read(Rows batch) {
    for (int subset = 0; subset < keys.length; subset++) {
      keys[subset] = batch.key(positions.get(subset), scratch[subset]);
    }
    return keys;
  }
}
