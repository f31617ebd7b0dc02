package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.relation.Rows;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Filters Spark's columnar batches, and turns them into the kernel's.
 *
 * @param conditions in the order to test them
 * @param columnsUsed those that the keys and the conditions read
 */
record ColumnDecoder(
    List<KeyColumn> keys, List<BatchCondition> conditions, List<BoundReference> columnsUsed)
    implements Decoder<ColumnarBatch> {
  @Override
  public void decode(Iterator<ColumnarBatch> input, Consumer<Rows> sink) {
    List<BatchCondition.Test> tests = conditions.stream().map(BatchCondition::start).toList();
    Rows batch = Rows.batch(keys.size());
    int[] rows = new int[Rows.BATCH];
    while (input.hasNext()) {
      ColumnarBatch columns = input.next();
      for (int start = 0; start < columns.numRows(); start += Rows.BATCH) {
        int count = Math.min(Rows.BATCH, columns.numRows() - start);
        for (int row = 0; row < count; row++) {
          rows[row] = start + row;
        }
        for (BatchCondition.Test test : tests) {
          count = test.retain(columns, rows, count);
        }
        for (int key = 0; key < keys.size(); key++) {
          keys.get(key).read(columns, rows, count, batch.column(key));
        }
        batch.setSize(count);
        Arrays.fill(batch.weights(), 0, count, 1);
        sink.accept(batch);
      }
    }
  }
}
