package io.einsketch.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Runs a query on the tables a and b, given as text with / for each line break. */
record TextTables(Path directory) {
  static final String JOIN = "SELECT COUNT(*) FROM a JOIN b USING (k)";

  Path write(String name, String lines) throws IOException {
    return Files.writeString(directory.resolve(name), lines.replace('/', '\n') + "\n");
  }

  Run run(String a, String b, String sql, String... options) throws IOException {
    return run(write("a.csv", a), write("b.csv", b), sql, options);
  }

  Run run(Path a, Path b, String sql, String... options) {
    return Run.of(
        Stream.concat(
                Stream.of("estimate", "--table=a=" + a, "--table=b=" + b, "--format=json"),
                Stream.concat(Stream.of("--sql", sql), Stream.of(options)))
            .toArray());
  }

  static double value(Run run) throws IOException {
    return run.object().get("estimate").asDouble();
  }
}
