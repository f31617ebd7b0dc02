package io.einsketch.spark.internal.run;

import java.io.Serializable;
import java.util.Arrays;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Reads the fingerprints of one key from Spark's batches. */
interface KeyColumn extends Serializable {
  /** Writes those of the first so many of the listed rows. */
  void read(ColumnarBatch batch, int[] rows, int count, long[] keys);

  /** Takes a bound column, or a check that one is not NULL. */
  static KeyColumn of(Expression key) {
    return key instanceof BoundReference column
        ? new ColumnKeys(column.ordinal(), column.dataType())
        : new NotNull(((BoundReference) key.children().head()).ordinal());
  }

  /** One where a column has a value, and else zero. */
  record NotNull(int position) implements KeyColumn {
    @Override
    public void read(ColumnarBatch batch, int[] rows, int count, long[] keys) {
      ColumnVector column = batch.column(position);
      if (!column.hasNull()) {
        Arrays.fill(keys, 0, count, 1);
        return;
      }
      for (int row = 0; row < count; row++) {
        keys[row] = column.isNullAt(rows[row]) ? 0 : 1;
      }
    }
  }
}
