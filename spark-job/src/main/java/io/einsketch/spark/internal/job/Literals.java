package io.einsketch.spark.internal.job;

import java.util.HexFormat;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Writes the values of keys for people, as in SQL. */
public final class Literals {
  private Literals() {}

  /** Several fields are in parentheses, and a string is in quotes so that an empty one shows. */
  public static String of(Row value) {
    String parts =
        IntStream.range(0, value.size())
            .mapToObj(value::get)
            .map(Literals::literal)
            .collect(Collectors.joining(", "));
    return value.size() == 1 ? parts : "(" + parts + ")";
  }

  private static String literal(@Nullable Object value) {
    if (value instanceof String text) {
      return "'" + text.replace("'", "''") + "'";
    }
    return value instanceof byte[] bytes
        ? "X'" + HexFormat.of().formatHex(bytes) + "'"
        : Objects.toString(value, "NULL");
  }
}
