package io.einsketch.spark.internal.job;

import io.einsketch.Estimate;
import io.einsketch.internal.join.engine.GroupTable;
import io.einsketch.internal.join.engine.Result;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * A result with the values of its groups.
 *
 * @param keys the columns that tell the groups apart
 */
public record GroupedResult(
    SparkSession spark, StructType keys, Result result, IntFunction<Stream<?>> valuesOfGroup) {

  public static final List<String> FIGURES = List.of("estimate", "lower", "upper");

  /** A row for each group, held by the driver: its keys, and then the figures. */
  public Dataset<Row> groups() {
    GroupTable table = result.groups();
    List<Row> rows =
        IntStream.range(0, table.size())
            .mapToObj(
                group ->
                    RowFactory.create(
                        Stream.concat(
                                valuesOfGroup.apply(group),
                                Stream.of(
                                    table.keys().weights()[group],
                                    table.lower()[group],
                                    table.upper()[group]))
                            .toArray()))
            .toList();
    StructType schema = keys;
    for (String figure : FIGURES) {
      schema = schema.add(figure, DataTypes.DoubleType, false);
    }
    return spark.createDataFrame(rows, schema);
  }

  public Estimate total() {
    return result.total();
  }

  public double unlistedUpper() {
    return result.groups().unlisted().upper();
  }
}
