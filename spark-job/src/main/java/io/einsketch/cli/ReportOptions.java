package io.einsketch.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.einsketch.Estimate;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** How results are printed. */
final class ReportOptions {
  enum Format {
    TEXT,
    JSON
  }

  @Option(names = "--format", paramLabel = "text|json", description = "JSON is one object a line.")
  private Format format = Format.TEXT;

  boolean isJson() {
    return format == Format.JSON;
  }

  String of(Estimate estimate) {
    return isJson() ? JsonReport.of(estimate).toString() : TextReport.of(estimate);
  }

  /** Named values, as one object or as a line each. */
  String of(Map<String, ?> fields) {
    if (isJson()) {
      return new ObjectMapper().valueToTree(fields).toString();
    }
    int width = fields.keySet().stream().mapToInt(String::length).max().orElse(1);
    return fields.entrySet().stream()
        .map(
            field ->
                ("  %-" + width + "s  %s")
                    .formatted(
                        Terminal.line(field.getKey()),
                        field.getValue() instanceof Double number
                            ? Terminal.number(number)
                            : Terminal.line(String.valueOf(field.getValue()))))
        .collect(Collectors.joining(System.lineSeparator()));
  }
}
