package io.einsketch.internal.join.exact;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.KeyIndex;
import io.einsketch.internal.join.summary.WeightTable;

/** Gathers what a search emits into a table by the output indices, within a limit on its rows. */
final class Tabulator {
  private final int[] outputs;
  private final KeyIndex[] domains;
  private final WeightTable table;
  private final long maxRows;
  private final Rows batch;

  Tabulator(IndexSet outputs, KeyIndex[] domains, WeightTable table, long maxRows) {
    this.outputs = outputs.stream().toArray();
    this.domains = domains;
    this.table = table;
    this.maxRows = maxRows;
    batch = Rows.batch(outputs.size());
  }

  /** Takes the number of each index's value. */
  void add(int[] bound, double weight) {
    int row = batch.size();
    for (int column = 0; column < outputs.length; column++) {
      batch.column(column)[row] = domains[outputs[column]].key(bound[outputs[column]]);
    }
    batch.weights()[row] = weight;
    batch.setSize(row + 1);
    if (batch.size() == Rows.BATCH) {
      flush();
    }
  }

  void flush() {
    table.add(batch);
    batch.setSize(0);
    if (table.rows().size() > maxRows) {
      throw Limits.tooManyGroups(table.rows().size(), maxRows);
    }
  }
}
