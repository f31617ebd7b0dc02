package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.Heap;
import io.einsketch.spark.internal.plan.KeyTypes;
import io.einsketch.spark.internal.plan.network.Source;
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
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;

/**
 * A search for the values behind fingerprints, which reads a table again.
 *
 * @param types of all the scan's columns
 * @param keys the columns that make the fingerprint
 * @param values the columns that hold the same keys as the user knows them
 */
public record KeyValues(List<DataType> types, int[] keys, int[] values, Wanted wanted, long limit)
    implements Serializable {
  /** What a short value takes on its way to the driver, with its row and its entry in a map. */
  private static final int VALUE_BYTES = 128;

  /** Which fingerprints to look for. */
  public interface Wanted extends LongPredicate, Serializable {}

  static KeyValues of(Source scan, int[] keys, Wanted wanted, long limit) {
    return new KeyValues(
        scan.columnTypes(),
        keys,
        IntStream.of(keys).map(scan::valueColumn).toArray(),
        wanted,
        limit);
  }

  /** The values of one column, for those of some fingerprints that tell theirs. */
  static Map<Long, Row> own(long[] fingerprints, DataType type) {
    Map<Long, Row> values = new HashMap<>();
    for (long fingerprint : fingerprints) {
      KeyTypes.valueOf(fingerprint, type)
          .map(value -> RowFactory.create(CatalystTypeConverters.convertToScala(value, type)))
          .ifPresent(row -> values.put(fingerprint, row));
    }
    return values;
  }

  Map<Long, Row> in(JavaRDD<InternalRow> scan, Heap heap) {
    return TreeMerge.of(
            scan.mapPartitions(rows -> List.of(collect(rows)).iterator()),
            (left, right) -> {
              if (left.size() <= limit) {
                left.putAll(right);
              }
              return left;
            },
            TreeMerge.fanIn(heap, (limit + 1.0) * keys.length * VALUE_BYTES))
        .orElse(Map.of());
  }

  private Map<Long, Row> collect(Iterator<InternalRow> rows) {
    List<KeyTypes.Reader> readers =
        IntStream.of(keys).mapToObj(key -> KeyTypes.reader(types.get(key)).orElseThrow()).toList();
    Map<Long, Row> found = new HashMap<>();
    while (rows.hasNext() && found.size() <= limit) {
      InternalRow row = rows.next();
      long fingerprint = readers.get(0).readNullable(row, keys[0]);
      for (int key = 1; key < keys.length; key++) {
        fingerprint =
            Fingerprints.append(fingerprint, readers.get(key).readNullable(row, keys[key]));
      }
      if (wanted.test(fingerprint) && !found.containsKey(fingerprint)) {
        found.put(fingerprint, external(row.copy()));
      }
    }
    return found;
  }

  private Row external(InternalRow row) {
    return RowFactory.create(
        IntStream.of(values)
            .mapToObj(
                column ->
                    CatalystTypeConverters.convertToScala(
                        row.isNullAt(column) ? null : row.get(column, types.get(column)),
                        types.get(column)))
            .toArray());
  }
}
