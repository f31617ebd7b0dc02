package io.einsketch.spark.internal.run;

import io.einsketch.internal.hash.Fingerprints;
import io.einsketch.spark.internal.plan.KeyTypes;
import io.einsketch.spark.internal.plan.Source;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.types.DataType;

/** Finds the values behind fingerprints, by reading a table again. */
public final class KeyValues {
  private KeyValues() {}

  /** Which fingerprints to look for. */
  public interface Wanted extends LongPredicate, Serializable {}

  /**
   * The values of some of a source's keys, by their fingerprint together. Stops collecting once it
   * has more than a limit.
   */
  public static Map<Long, Row> find(
      SparkSession spark, Source source, int[] keys, Wanted wanted, long limit) {
    Source both = source.keysAndValues(keys);
    List<DataType> types = both.keys().stream().map(Expression::dataType).toList();
    QueryExecution execution = both.execution(spark);
    JavaRDD<Map<Long, Row>> parts =
        SQLExecution.withSQLConfPropagated(
                execution.sparkSession(), () -> execution.toRdd().toJavaRDD())
            .mapPartitions(rows -> List.of(collect(rows, types, wanted, limit)).iterator());
    return parts.getNumPartitions() == 0
        ? Map.of()
        : SQLExecution.withSQLConfPropagated(
            execution.sparkSession(),
            () ->
                parts.treeReduce(
                    (left, right) -> {
                      if (left.size() <= limit) {
                        left.putAll(right);
                      }
                      return left;
                    }));
  }

  private static Map<Long, Row> collect(
      Iterator<InternalRow> rows, List<DataType> types, Wanted wanted, long limit) {
    int count = types.size() / 2;
    List<KeyTypes.Reader> readers =
        types.subList(0, count).stream().map(type -> KeyTypes.reader(type).orElseThrow()).toList();
    Map<Long, Row> found = new HashMap<>();
    while (rows.hasNext() && found.size() <= limit) {
      InternalRow row = rows.next();
      long fingerprint = readers.get(0).readNullable(row, 0);
      for (int key = 1; key < count; key++) {
        fingerprint = Fingerprints.append(fingerprint, readers.get(key).readNullable(row, key));
      }
      if (wanted.test(fingerprint) && !found.containsKey(fingerprint)) {
        InternalRow kept = row.copy();
        found.put(
            fingerprint,
            RowFactory.create(
                IntStream.range(count, types.size())
                    .mapToObj(
                        column ->
                            CatalystTypeConverters.convertToScala(
                                kept.isNullAt(column) ? null : kept.get(column, types.get(column)),
                                types.get(column)))
                    .toArray()));
      }
    }
    return found;
  }
}
