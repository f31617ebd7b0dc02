package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.relation.Rows;
import io.einsketch.spark.internal.query.KeyTypes;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarArray;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Turns Spark's columnar batches into the kernel's.
 *
 * @param keyColumns the column of each key
 * @param keyTypes from the plan, since a connector's vector may not know its own
 * @param requiredColumns the columns in which a NULL drops the row
 */
record ColumnDecoder(int[] keyColumns, List<DataType> keyTypes, int[] requiredColumns)
    implements Decoder<ColumnarBatch> {
  @Override
  public void decode(Iterator<ColumnarBatch> input, Consumer<Rows> sink) {
    Rows batch = Rows.batch(keyColumns.length);
    while (input.hasNext()) {
      ColumnarBatch columns = input.next();
      for (int start = 0; start < columns.numRows(); start += Rows.BATCH) {
        int count = Math.min(Rows.BATCH, columns.numRows() - start);
        for (int key = 0; key < keyColumns.length; key++) {
          read(columns.column(keyColumns[key]), keyTypes.get(key), start, count, batch.column(key));
        }
        batch.setSize(count);
        Arrays.fill(batch.weights(), 0, count, 1);
        dropNulls(columns, start, batch);
        sink.accept(batch);
      }
    }
  }

  private static void read(ColumnVector column, DataType type, int start, int count, long[] keys) {
    if (KeyTypes.isStoredAsLong(type) && !column.hasNull()) {
      for (int row = 0; row < count; row++) {
        keys[row] = column.getLong(start + row);
      }
    } else if (KeyTypes.isStoredAsInt(type) && !column.hasNull()) {
      for (int row = 0; row < count; row++) {
        keys[row] = column.getInt(start + row);
      }
    } else {
      KeyTypes.Reader reader = KeyTypes.reader(type).orElseThrow();
      ColumnarArray values = new ColumnarArray(column, start, count);
      for (int row = 0; row < count; row++) {
        keys[row] = reader.readNullable(values, row);
      }
    }
  }

  private void dropNulls(ColumnarBatch columns, int start, Rows batch) {
    boolean found = false;
    double[] weights = batch.weights();
    for (int required : requiredColumns) {
      ColumnVector column = columns.column(required);
      if (column.hasNull()) {
        found = true;
        for (int row = 0; row < batch.size(); row++) {
          weights[row] = column.isNullAt(start + row) ? 0 : weights[row];
        }
      }
    }
    if (found) {
      batch.dropZeros();
    }
  }
}
