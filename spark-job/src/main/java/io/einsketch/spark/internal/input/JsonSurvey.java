package io.einsketch.spark.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * What a scan of a JSON table shows. Shapes travel as bytes, which any serializer takes without
 * registration.
 *
 * @param rowPerLine whether the files are UTF-8 with one object a line, which Spark can split
 */
record JsonSurvey(JsonShape rows, boolean rowPerLine) {
  private static final byte[] NOT_LINES = {};

  static JsonSurvey of(TableSource source, JsonFiles files) {
    return byLine(source)
        .map(rows -> new JsonSurvey(rows, true))
        .orElseGet(() -> new JsonSurvey(byFile(files), false));
  }

  private static Optional<JsonShape> byLine(TableSource source) {
    // An array may be one line of any length.
    if (TextSample.of(source.files().get(0), null).text().stripLeading().startsWith("[")) {
      return Optional.empty();
    }
    return merged(
        source
            .reader()
            .text(source.glob())
            .select(functions.col("value").cast(DataTypes.BinaryType))
            .as(Encoders.BINARY())
            .javaRDD()
            .mapPartitions(lines -> List.of(ofLines(lines)).iterator()));
  }

  private static byte[] ofLines(Iterator<byte[]> lines) {
    JsonShape rows = new JsonShape();
    CharsetDecoder strict = UTF_8.newDecoder();
    while (lines.hasNext()) {
      if (!addLine(lines.next(), strict, rows)) {
        return NOT_LINES;
      }
    }
    return SerializationUtils.serialize(rows);
  }

  /** Whether the line is blank or holds just one object. */
  private static boolean addLine(byte[] line, CharsetDecoder strict, JsonShape rows) {
    try {
      CharBuffer text = strict.decode(ByteBuffer.wrap(line));
      try (JsonParser parser = JsonFile.FACTORY.createParser(text.array(), 0, text.limit())) {
        if (parser.nextToken() == JsonToken.START_OBJECT) {
          rows.add(parser);
          parser.nextToken();
        }
        return !parser.hasCurrentToken();
      }
    } catch (IOException notOneRow) {
      return false;
    }
  }

  private static JsonShape byFile(JsonFiles files) {
    JsonFiles.Opener opener = files.opener();
    return merged(
            files
                .paths()
                .javaRDD()
                .mapPartitions(paths -> List.of(ofFiles(paths, opener)).iterator()))
        .orElseThrow();
  }

  private static byte[] ofFiles(Iterator<String> paths, JsonFiles.Opener opener) {
    JsonShape rows = new JsonShape();
    JsonFile.RowParser<JsonShape> adder =
        parser -> {
          rows.add(parser);
          return rows;
        };
    while (paths.hasNext()) {
      try (JsonFile file = opener.open(paths.next())) {
        while (file.next(adder).isPresent()) {}
      }
    }
    return SerializationUtils.serialize(rows);
  }

  private static Optional<JsonShape> merged(JavaRDD<byte[]> parts) {
    byte[] all = parts.fold(SerializationUtils.serialize(new JsonShape()), JsonSurvey::merge);
    return all.length == 0 ? Optional.empty() : Optional.of(shape(all));
  }

  private static byte[] merge(byte[] one, byte[] other) {
    if (one.length == 0 || other.length == 0) {
      return NOT_LINES;
    }
    JsonShape both = shape(one);
    both.merge(shape(other));
    return SerializationUtils.serialize(both);
  }

  /** Not by SerializationUtils, whose class loader does not see the application's jar. */
  private static JsonShape shape(byte[] bytes) {
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      return (JsonShape) in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException("a task's survey of JSON cannot be read back", e);
    }
  }
}
