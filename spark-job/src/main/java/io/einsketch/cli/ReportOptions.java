package io.einsketch.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.einsketch.Estimate;
import java.util.List;
import java.util.Map;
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
    return of(estimate, TextReport.Origin.SCANNED);
  }

  String of(Estimate estimate, TextReport.Origin origin) {
    return isJson() ? JsonReport.of(estimate).toString() : TextReport.of(estimate, origin);
  }

  /** Named values, as one object or as a line each. */
  String of(Map<String, ?> fields) {
    if (isJson()) {
      return new ObjectMapper().valueToTree(fields).toString();
    }
    return String.join(
        System.lineSeparator(),
        Terminal.table(
            fields.entrySet().stream()
                .map(
                    field ->
                        List.of(
                            field.getKey(),
                            field.getValue() instanceof Double number
                                ? Terminal.number(number)
                                : Terminal.line(String.valueOf(field.getValue()))))
                .toList(),
            0));
  }
}
