package io.einsketch.spark.internal.input;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What the start of a file shows of its table.
 *
 * @param preamble the rows above the header or the data: titles and comments
 * @param oddEnd a cell of the first two columns that is not an integer, where some are
 */
record Layout(
    List<List<String>> preamble,
    Optional<List<String>> header,
    int width,
    Optional<String> oddEnd) {
  private static final int MAX_PREAMBLE = 1000;
  private static final Pattern END_NAMES =
      Pattern.compile(
          "(?i)(src|dst|source|target|from|to|u|v|start|end|head|tail|node|id)[_"
              + " ]?(\\d|id|node|nodeid)?");

  static Layout guess(String text, Dialect dialect, Hints hints, boolean edgeList) {
    List<List<String>> rows = dialect.parse(text);
    Predicate<List<String>> comment =
        row -> row.get(0).startsWith("#") || (edgeList && row.get(0).startsWith("%"));
    List<List<String>> plain = rows.stream().filter(comment.negate()).toList();
    int width = Dialect.usualWidth(plain.isEmpty() ? rows : plain);
    int first = 0;
    if (hints.skipLines() != null) {
      first =
          dialect
              .parse(text.lines().limit(hints.skipLines()).collect(Collectors.joining("\n")))
              .size();
    } else {
      while (first < Math.min(rows.size() - 1, MAX_PREAMBLE)
          && isPreamble(rows.subList(first, rows.size()), width, comment)) {
        first++;
      }
    }
    List<List<String>> table = rows.subList(Math.min(first, rows.size()), rows.size());
    boolean hasHeader =
        !table.isEmpty()
            && (hints.header() != null ? hints.header() : hasHeader(table, hints, edgeList));
    List<String> ends =
        table.stream()
            .skip(hasHeader ? 1 : 0)
            .flatMap(row -> row.stream().limit(2))
            .map(String::strip)
            .filter(cell -> !cell.isEmpty())
            .toList();
    return new Layout(
        rows.subList(0, rows.size() - table.size()),
        hasHeader ? Optional.of(table.get(0)) : Optional.empty(),
        Math.max(hasHeader ? table.get(0).size() : 0, Math.max(width, hints.columns().size())),
        ends.stream().anyMatch(Spelling::isPlainInteger)
            ? ends.stream().filter(cell -> !Spelling.isPlainInteger(cell)).findFirst()
            : Optional.empty());
  }

  private static boolean isPreamble(
      List<List<String>> rows, int width, Predicate<List<String>> comment) {
    List<String> row = rows.get(0);
    List<List<String>> rest = rows.subList(1, rows.size());
    if (comment.test(row) && row.get(0).startsWith("%")) {
      return true;
    }
    if (comment.test(row)) {
      // Some programs write their header as a comment.
      return width > 1
          ? row.size() != width
              || isLoneCell(row)
              || comment.test(rest.get(0))
              || !holdsValues(rest.get(0))
          : row.get(0).startsWith("# ");
    }
    if (width == 1) {
      return false;
    }
    return row.stream().allMatch(String::isBlank)
        || (isLoneCell(row) && !holdsValues(row))
        || (row.size() != width
            && !rest.subList(0, Math.min(rest.size(), 8)).stream()
                .filter(later -> later.size() == width && !isLoneCell(later))
                .limit(1)
                .allMatch(Layout::holdsValues)
            && rest.stream().limit(100).anyMatch(Layout::holdsValues));
  }

  private static boolean isLoneCell(List<String> row) {
    return row.stream().skip(1).allMatch(String::isBlank);
  }

  /**
   * Names are not numbers or dates. Where everything is text, only a table is taken to have them.
   */
  private static boolean hasHeader(List<List<String>> table, Hints hints, boolean edgeList) {
    List<String> first = table.get(0);
    if (holdsValues(first)) {
      return false;
    }
    if (first.stream()
        .anyMatch(cell -> hints.columns().stream().anyMatch(cell.strip()::equalsIgnoreCase))) {
      return true;
    }
    List<List<String>> rest = table.subList(1, Math.min(table.size(), 100));
    boolean aboveValues =
        !rest.isEmpty()
            && IntStream.range(0, edgeList ? Math.min(2, first.size()) : first.size())
                .anyMatch(
                    column ->
                        !ColumnProfile.DOUBTFUL_NULLS.contains(first.get(column))
                            && !first.get(column).isBlank()
                            && rest.stream()
                                .allMatch(
                                    row ->
                                        column < row.size()
                                            && holdsValues(List.of(row.get(column)))));
    return aboveValues
        || (edgeList
            ? first.stream().limit(2).allMatch(cell -> END_NAMES.matcher(cell.strip()).matches())
            : hints.columns().isEmpty());
  }

  private static boolean holdsValues(List<String> row) {
    return row.stream()
        .anyMatch(
            cell ->
                cell.equals("\\N")
                    || cell.strip().matches("[+-]?\\d+")
                    || Spelling.reads(cell.strip()));
  }

  /** Trimmed, and made distinct. A column without a name has Spark's: _c0, _c1... */
  List<String> names(List<String> given) {
    List<String> written = given.isEmpty() ? header.orElse(List.of()) : given;
    Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    List<String> names = new ArrayList<>();
    for (int column = 0; column < width; column++) {
      String name =
          column < written.size()
              ? written.get(column).replaceAll("^(#(?=.))?[\\h\\uFEFF\\u200B]*|[\\h\\u200B]+$", "")
              : "";
      name = name.isEmpty() ? "_c" + column : name;
      while (!taken.add(name)) {
        name += "_" + column;
      }
      names.add(name);
    }
    return names;
  }
}
