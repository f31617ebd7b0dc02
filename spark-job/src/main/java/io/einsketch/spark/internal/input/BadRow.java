package io.einsketch.spark.internal.input;

import io.einsketch.BadInputException;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** Refuses a row while it is scanned. Spark 3.5's raise_error cannot be told from a crash. */
public final class BadRow {
  private BadRow() {}

  /** A value that is never produced: evaluating it throws, with the message and then the cells. */
  public static Column refuse(String message, Column... cells) {
    UDF1<String, Boolean> thrower =
        row -> {
          throw new BadInputException(message + ": " + row);
        };
    Column[] shown =
        Stream.of(cells)
            .map(cell -> functions.coalesce(cell.cast(DataTypes.StringType), functions.lit("")))
            .toArray(Column[]::new);
    return functions.udf(thrower, DataTypes.BooleanType).apply(functions.concat_ws(" | ", shown));
  }
}
