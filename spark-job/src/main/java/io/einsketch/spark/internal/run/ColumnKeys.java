package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.spark.internal.plan.KeyTypes;
import org.apache.spark.sql.execution.vectorized.WritableColumnVector;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarArray;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Reads the fingerprints of one column of Spark's batches.
 *
 * @param type from the plan, since a connector's vector may not know its own
 */
record ColumnKeys(int position, DataType type) implements KeyColumn {
  /** Whether each value is its own fingerprint, so that they compare alike. */
  boolean keepsOrder() {
    return KeyTypes.isStoredAsInt(type) || KeyTypes.isStoredAsLong(type);
  }

  @Override
  public void read(ColumnarBatch batch, int[] rows, int count, long[] keys) {
    ColumnVector column = batch.column(position);
    if (column.hasNull() && keepsOrder()) {
      readNullable(column, rows, count, keys);
    } else if (KeyTypes.isStoredAsInt(type)) {
      for (int row = 0; row < count; row++) {
        keys[row] = column.getInt(rows[row]);
      }
    } else if (KeyTypes.isStoredAsLong(type)) {
      for (int row = 0; row < count; row++) {
        keys[row] = column.getLong(rows[row]);
      }
    } else if (KeyTypes.isBinaryString(type)
        || (type instanceof BinaryType && column instanceof WritableColumnVector)) {
      readBytes(column, rows, count, keys);
    } else {
      KeyTypes.Reader reader = KeyTypes.reader(type).orElseThrow();
      ColumnarArray values = new ColumnarArray(column, 0, batch.numRows());
      for (int row = 0; row < count; row++) {
        keys[row] = reader.readNullable(values, rows[row]);
      }
    }
  }

  private void readNullable(ColumnVector column, int[] rows, int count, long[] keys) {
    boolean isInt = KeyTypes.isStoredAsInt(type);
    for (int position = 0; position < count; position++) {
      int row = rows[position];
      keys[position] =
          column.isNullAt(row)
              ? Fingerprints.NULL
              : isInt ? column.getInt(row) : column.getLong(row);
    }
  }

  /** As a string, a binary value of Spark's own vectors is not copied. */
  private static void readBytes(ColumnVector column, int[] rows, int count, long[] keys) {
    for (int position = 0; position < count; position++) {
      int row = rows[position];
      keys[position] =
          column.isNullAt(row) ? Fingerprints.NULL : KeyTypes.ofString(column.getUTF8String(row));
    }
  }
}
