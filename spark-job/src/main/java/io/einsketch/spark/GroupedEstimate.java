package io.einsketch.spark;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.internal.join.engine.GroupTable;
import io.einsketch.internal.join.engine.Result;
import java.util.List;
import java.util.Locale;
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
 * An estimate for each group of a GROUP BY, or each entry of an einsum.
 *
 * <pre>{@code
 * GroupedEstimate byCountry = GroupedJoinSize.of(joined.groupBy("country").count()).estimate();
 * byCountry.groups().where("lower > 1e6").show();
 * }</pre>
 */
public final class GroupedEstimate {
  private static final List<String> FIGURES = List.of("estimate", "lower", "upper");

  private final SparkSession spark;
  private final StructType keys;
  private final Result result;
  private final IntFunction<Stream<?>> valuesOfGroup;

  GroupedEstimate(
      SparkSession spark, StructType keys, Result result, IntFunction<Stream<?>> valuesOfGroup) {
    this.spark = spark;
    this.keys = keys;
    this.result = result;
    this.valuesOfGroup = valuesOfGroup;
  }

  static void requireFreeName(String column) {
    if (FIGURES.contains(column.toLowerCase(Locale.ROOT))) {
      throw new BadInputException(
          "the result has its own column " + column + "; give that group column an alias");
    }
  }

  /**
   * {@return a row for each group, held by the driver} It has the group's columns, then the doubles
   * {@code estimate}, {@code lower} and {@code upper}. Each interval holds at the confidence on its
   * own.
   */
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

  /**
   * {@return the estimate of all the groups together, and how they were found} It is exact only if
   * every group is.
   */
  public Estimate total() {
    return result.total();
  }

  /**
   * {@return the largest magnitude that a group with no row may have} A sample can miss a small
   * group.
   */
  public double unlistedUpper() {
    return result.groups().unlisted().upper();
  }
}
