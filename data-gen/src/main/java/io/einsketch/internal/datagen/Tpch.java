package io.einsketch.internal.datagen;

import io.einsketch.BadInputException;
import io.trino.tpch.TpchColumn;
import io.trino.tpch.TpchEntity;
import io.trino.tpch.TpchTable;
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

/** The eight TPC-H tables. The benchmark fixes their seeds. */
public final class Tpch {
  private static final DataType MONEY = DataTypes.createDecimalType(15, 2);

  private Tpch() {}

  public static Map<String, Dataset<Row>> tables(SparkSession spark, double scale) {
    if (!(scale >= 0.001 && scale <= 100_000)) {
      throw new BadInputException("scale must be from 0.001 to 100000, not " + scale);
    }
    Map<String, Dataset<Row>> tables = new LinkedHashMap<>();
    for (TpchTable<?> table : TpchTable.getTables()) {
      tables.put(table.getTableName(), frame(spark, table, scale));
    }
    return tables;
  }

  private static Dataset<Row> frame(SparkSession spark, TpchTable<?> table, double scale) {
    String name = table.getTableName();
    boolean fixedSize = name.equals("nation") || name.equals("region");
    int parts = fixedSize ? 1 : (int) Math.ceil(4 * scale);
    JavaRDD<Row> rows =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(IntStream.rangeClosed(1, parts).boxed().toList(), parts)
            .flatMap(part -> rows(TpchTable.getTable(name), scale, part, parts));
    StructType generated = new StructType();
    List<Column> typed = new ArrayList<>();
    for (TpchColumn<?> column : table.getColumns()) {
      generated = generated.add(column.getColumnName(), generatedType(column), false);
      typed.add(typed(column).as(column.getColumnName()));
    }
    return spark.createDataFrame(rows, generated).select(typed.toArray(Column[]::new));
  }

  private static <E extends TpchEntity> Iterator<Row> rows(
      TpchTable<E> table, double scale, int part, int parts) {
    Iterator<E> entities = table.createGenerator(scale, part, parts).iterator();
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return entities.hasNext();
      }

      @Override
      public Row next() {
        E entity = entities.next();
        return RowFactory.create(
            table.getColumns().stream().map(column -> value(column, entity)).toArray());
      }
    };
  }

  private static <E extends TpchEntity> Object value(TpchColumn<E> column, E entity) {
    return switch (column.getType().getBase()) {
      case IDENTIFIER -> column.getIdentifier(entity);
      case INTEGER -> column.getInteger(entity);
      case DATE -> column.getDate(entity);
      case DOUBLE -> column.getDouble(entity);
      case VARCHAR -> column.getString(entity);
    };
  }

  private static DataType generatedType(TpchColumn<?> column) {
    return switch (column.getType().getBase()) {
      case IDENTIFIER -> DataTypes.LongType;
      case INTEGER, DATE -> DataTypes.IntegerType;
      case DOUBLE -> DataTypes.DoubleType;
      case VARCHAR -> DataTypes.StringType;
    };
  }

  /** The generator gives day numbers and doubles where the benchmark has dates and decimals. */
  private static Column typed(TpchColumn<?> column) {
    Column generated = functions.col(column.getColumnName());
    return switch (column.getType().getBase()) {
      case DATE -> functions.date_from_unix_date(generated);
      case DOUBLE -> generated.cast(MONEY);
      case IDENTIFIER, INTEGER, VARCHAR -> generated;
    };
  }
}
