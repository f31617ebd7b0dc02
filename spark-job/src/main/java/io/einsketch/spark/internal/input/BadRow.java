package io.einsketch.spark.internal.input;

import io.einsketch.BadInputException;
import java.net.URI;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.rdd.InputFileBlockHolder;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** Refuses a row while it is scanned. Spark 3.5's raise_error cannot be told from a crash. */
public final class BadRow {
  private BadRow() {}

  /** A value that is refused where a condition holds, with a message made from some cells. */
  public static Column refusedIf(
      Column bad, Column value, UDF1<String, String> message, Column... cells) {
    Column[] shown =
        Stream.of(cells)
            .map(cell -> functions.coalesce(cell.cast(DataTypes.StringType), functions.lit("")))
            .toArray(Column[]::new);
    UDF1<String, Boolean> thrower =
        row -> {
          throw new BadInputException(message.call(row));
        };
    // Spark computes what two expressions share for every row, even behind a condition.
    Column text = functions.when(bad, functions.concat_ws(" | ", shown));
    Column refusal = functions.udf(thrower, DataTypes.BooleanType).apply(text);
    return functions.when(
        functions.not(functions.coalesce(bad, functions.lit(false))).or(refusal), value);
  }

  /** The file of the row that this task has just read. */
  public static String currentFile() {
    return new Path(URI.create(InputFileBlockHolder.getInputFilePath().toString())).toString();
  }
}
