package io.einsketch.spark.internal.input;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Rows at the top of a file that may not be what they were taken for. */
final class LayoutWarnings {
  private LayoutWarnings() {}

  static List<String> about(Layout layout, Hints hints) {
    return Stream.of(secondHeader(layout, hints), skippedRow(layout, hints))
        .flatMap(Optional::stream)
        .toList();
  }

  private static Optional<String> secondHeader(Layout layout, Hints hints) {
    List<List<String>> rows = layout.sample();
    if (layout.header().isEmpty() || layout.width() == 1 || rows.size() < 2) {
      return Optional.empty();
    }
    List<String> first =
        rows.get(0).stream().map(cell -> hints.sureNulls().contains(cell) ? "" : cell).toList();
    List<String> header = layout.header().get();
    boolean fillsGaps =
        IntStream.range(1, Math.min(header.size(), first.size()))
            .anyMatch(at -> header.get(at).isBlank() && !first.get(at).isBlank());
    if (Layout.holdsValues(first)
        || first.get(0).startsWith("# ")
        || !(fillsGaps
            || Layout.standsAboveValues(first, rows.subList(1, rows.size()), first.size()))) {
      return Optional.empty();
    }
    return Optional.of(
        "the row %s is read as data, though it looks like a second header; if it has the columns' names, skip the lines above it with --skip-lines, and if it has units, remove it"
            .formatted(shown(rows.get(0))));
  }

  /** With no header between them, a comment that is as wide as the data may be data. */
  private static Optional<String> skippedRow(Layout layout, Hints hints) {
    return layout.preamble().stream()
        .filter(unused -> hints.skipLines() == null)
        .filter(unused -> layout.header().filter(row -> !row.get(0).startsWith("#")).isEmpty())
        .filter(row -> row.size() == layout.width() && row.get(0).matches("[#%].*"))
        .filter(row -> Comments.mayBeValue(row.get(0)))
        .findFirst()
        .map(
            row ->
                "the line %s is skipped as a comment; if it is data, give --skip-lines 0"
                    .formatted(shown(row)));
  }

  static String shown(List<String> row) {
    return "'" + FileNotices.shortened(String.join(" | ", row)) + "'";
  }
}
