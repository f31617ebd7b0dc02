package io.einsketch.internal.datagen;

import com.google.common.collect.Iterators;
import io.einsketch.BadInputException;
import io.trino.tpcds.Results;
import io.trino.tpcds.Session;
import io.trino.tpcds.Table;
import io.trino.tpcds.column.ColumnType;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * The 24 TPC-DS tables, named and typed as Spark's queries have them. The benchmark fixes their
 * seeds.
 */
public final class Tpcds {
  /** Where Spark's queries follow another edition of the specification than the generator. */
  private static final Map<String, String> SPARK_NAMES =
      Map.of(
          "c_last_review_date_sk",
          "c_last_review_date",
          "s_tax_precentage",
          "s_tax_percentage",
          "p_response_targe",
          "p_response_target");

  private Tpcds() {}

  public static Map<String, Dataset<Row>> tables(SparkSession spark, double scale) {
    if (!(scale >= 0.001 && scale <= 100_000)) {
      throw new BadInputException("scale must be from 0.001 to 100000, not " + scale);
    }
    Map<String, Dataset<Row>> tables = new LinkedHashMap<>();
    for (Table table : Table.getBaseTables()) {
      if (table != Table.DBGEN_VERSION) {
        tables.put(table.getName(), frame(spark, table, scale));
      }
    }
    return tables;
  }

  private static Dataset<Row> frame(SparkSession spark, Table table, double scale) {
    int parts = table.isSmall() ? 1 : (int) Math.ceil(4 * scale);
    // A serialised lambda names the classes that it captures in text, which shading does not
    // rename.
    String tableName = table.name();
    JavaRDD<Row> rows =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(IntStream.rangeClosed(1, parts).boxed().toList(), parts)
            .flatMap(part -> rows(Table.valueOf(tableName), scale, part, parts));
    StructType text = new StructType();
    List<Column> typed = new ArrayList<>();
    for (var column : table.getColumns()) {
      String name = SPARK_NAMES.getOrDefault(column.getName(), column.getName());
      text = text.add(name, DataTypes.StringType);
      typed.add(functions.col(name).cast(type(column.getType())).as(name));
    }
    return spark.createDataFrame(rows, text).select(typed.toArray(Column[]::new));
  }

  /** A step of the generator gives no row of a table of returns if that sale was kept. */
  private static Iterator<Row> rows(Table table, double scale, int part, int parts) {
    Session session =
        Session.getDefaultSession()
            .withScale(scale)
            .withTable(table)
            .withParallelism(parts)
            .withChunkNumber(part);
    Iterator<List<List<String>>> steps = Results.constructResults(table, session).iterator();
    return Iterators.transform(
        Iterators.filter(steps, step -> !step.isEmpty()),
        step -> RowFactory.create(step.get(0).toArray()));
  }

  private static DataType type(ColumnType type) {
    return switch (type.getBase()) {
      case IDENTIFIER, INTEGER -> DataTypes.IntegerType;
      case DATE -> DataTypes.DateType;
      case DECIMAL ->
          DataTypes.createDecimalType(
              type.getPrecision().orElseThrow(), type.getScale().orElseThrow());
      case CHAR, VARCHAR, TIME -> DataTypes.StringType;
    };
  }
}
