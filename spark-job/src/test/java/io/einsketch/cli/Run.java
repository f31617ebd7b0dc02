package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One run of the command line, in the active Spark session. */
record Run(int status, String out, String err) {
  static Run of(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status =
        Main.run(
            new PrintWriter(out),
            new PrintWriter(err),
            Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new));
    return new Run(status, out.toString(), err.toString());
  }

  Run succeeded() {
    assertThat(status).as(err).isZero();
    return this;
  }

  void wasRefusedWith(String message) {
    assertThat(err).contains(message).doesNotContain("\tat ");
    assertThat(status).isEqualTo(2);
    assertThat(out).isEmpty();
  }

  List<JsonNode> json() throws IOException {
    List<JsonNode> objects = new ArrayList<>();
    for (String line : succeeded().out.lines().toList()) {
      objects.add(new ObjectMapper().readTree(line));
    }
    return objects;
  }

  JsonNode object() throws IOException {
    assertThat(json()).hasSize(1);
    return json().get(0);
  }
}
