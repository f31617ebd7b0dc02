package io.einsketch.spark.internal.input;

import java.nio.charset.Charset;
import java.util.List;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** What the user has said about a text file. Whatever is null or empty is guessed. */
public record Hints(
    @Nullable Charset encoding,
    @Nullable Character delimiter,
    @Nullable Integer skipLines,
    @Nullable Boolean header,
    List<String> columns,
    @Nullable List<String> nulls,
    List<Spelling> spellings,
    StructType types,
    boolean refuseRagged) {
  public static final Hints NONE =
      new Hints(null, null, null, null, List.of(), null, List.of(), new StructType(), false);

  Hints withHeader(boolean present) {
    return new Hints(
        encoding, delimiter, skipLines, present, columns, nulls, spellings, types, refuseRagged);
  }
}
