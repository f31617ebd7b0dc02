package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A file, folder or glob that a test fills and then queries as the table t. */
record SavedTable(Path path) {
  static final String PAIRS = "SELECT COUNT(*) FROM t a JOIN t b USING (k)";

  SavedTable at(String name) {
    return new SavedTable(path.resolve(name));
  }

  SavedTable write(String text) throws IOException {
    return write(text.getBytes(UTF_8));
  }

  SavedTable write(byte[] bytes) throws IOException {
    Files.createDirectories(path.getParent());
    Files.write(path, bytes);
    return this;
  }

  Run run(String sql, String... options) {
    return Run.of(
        Stream.concat(
                Stream.of("estimate", "--table=t=" + path, "--sql", sql, "--format=json"),
                Stream.of(options))
            .toArray());
  }

  /** The query's answer, which must be flagged exact. */
  double answer(String sql, String... options) throws IOException {
    JsonNode result = run(sql, options).object();
    assertThat(result.get("exact").asBoolean()).isTrue();
    return result.get("estimate").asDouble();
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
