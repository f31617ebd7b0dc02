package io.einsketch.spark.internal.input;

import io.einsketch.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NullType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** A delimited table with its columns named and typed. Opening one scans it twice. */
final class DelimitedTable {

  private static final int MAX_QUOTE = 120;

  private final TextFiles files;
  private final Hints hints;
  private final Predicate<String> isUsed;
  private final Set<String> sureNulls;
  private final TableProfile profile;
  private final List<String> guesses;
  private final List<String> warnings = new ArrayList<>();

  /**
   * @param isUsed whether a query may name a column, so that doubts about it matter
   */
  DelimitedTable(TextFiles sniffed, Hints hints, Predicate<String> isUsed) {
    this.hints = hints;
    this.isUsed = isUsed;
    files = LineSurvey.refine(sniffed, hints);
    guesses = files.oddities();
    sureNulls = hints.sureNulls();
    profile =
        TableProfile.of(
            files,
            Stream.concat(
                    sureNulls.stream(),
                    hints.hasNoNullMarkers()
                        ? Stream.empty()
                        : ColumnProfile.DOUBTFUL_NULLS.stream())
                .collect(Collectors.toSet()));
  }

  /** Tells what was guessed, and what may be wrong. */
  Dataset<Row> open(Consumer<String> notices) {
    Dataset<Row> rows = dataRows();
    List<String> names = files.layout().names(hints.columns());
    for (String typed : hints.types().fieldNames()) {
      if (names.stream().noneMatch(typed::equalsIgnoreCase)) {
        warnings.add("--types names %s, which is not among the columns".formatted(typed));
      }
    }
    if (files.layout().header().isEmpty() && hints.columns().isEmpty()) {
      guesses.add("columns _c0 to _c%d (see --columns and --header)".formatted(names.size() - 1));
    }
    files
        .layout()
        .header()
        .filter(
            header ->
                header.size() < names.size() && profile.columns.get(names.size() - 1).hasValues())
        .ifPresent(
            header ->
                warnings.add(
                    "the header has %d names for %d columns, and they were given to the first; see --columns"
                        .formatted(header.size(), names.size())));
    Column[] columns =
        Stream.concat(
                IntStream.range(0, names.size())
                    .mapToObj(
                        column ->
                            typed(
                                    names.get(column),
                                    functions.col(TextFiles.cell(column)),
                                    profile.columns.get(column))
                                .as(names.get(column))),
                Stream.of(rows.columns())
                    .skip(names.size() + 1L)
                    .filter(folder -> names.stream().noneMatch(folder::equalsIgnoreCase))
                    .map(folder -> functions.col("`" + folder.replace("`", "``") + "`")))
            .toArray(Column[]::new);
    if (!guesses.isEmpty()) {
      notices.accept("read as " + String.join("; ", guesses));
    }
    warnings.forEach(warning -> notices.accept("warning: " + warning));
    return rows.select(columns);
  }

  private Dataset<Row> dataRows() {
    int width = files.layout().width();
    int expected = files.leftovers().size();
    if (profile.leftovers < expected || (profile.leftovers > expected && width == 1)) {
      throw new BadInputException(
          "cannot tell the lines at the top of %s from its data; remove them"
              .formatted(files.path()));
    }
    if (profile.ragged > 0) {
      String problem =
          String.format(
              Locale.ROOT,
              "%,d rows do not have %d cells, such as: %s",
              profile.ragged,
              width,
              shortened(profile.firstRagged));
      if (hints.refuseRagged()) {
        throw new BadInputException(files.path() + ": " + problem);
      }
      warnings.add(
          problem
              + " -- they are kept, but cells after a stray delimiter are in the wrong column;"
              + " --refuse-ragged makes this an error");
    }
    long skipped = profile.blank + profile.comments + profile.leftovers - expected;
    if (skipped > 0) {
      guesses.add(skipped + " blank, comment or repeated header rows skipped");
    }
    if (profile.mostLineBreaks > 0) {
      guesses.add("quoted values of up to %d lines".formatted(profile.mostLineBreaks + 1));
    }
    if (profile.swallowsRows) {
      warnings.add(
          "a quoted value spans lines that look like rows; if quotes are just text here, give"
              + " --quotes no");
    }
    // These filters read every column, so they are left out where they would drop nothing.
    Dataset<Row> rows =
        profile.leftovers > 0
            ? files.cells().where(functions.not(files.isLeftover()))
            : files.cells();
    return profile.blank + profile.comments > 0
        ? rows.where(functions.not(TableProfile.isBlankOrComment(width)))
        : rows;
  }

  private Column typed(String name, Column cell, ColumnProfile column) {
    Optional<DataType> declared =
        Stream.of(hints.types().fields())
            .filter(field -> field.name().equalsIgnoreCase(name))
            .map(StructField::dataType)
            .findFirst();
    Optional<Spelling> spelling =
        declared.filter(StringType.class::isInstance).isPresent()
            ? Optional.empty()
            : spelling(name, column);
    DataType type =
        declared.orElseGet(
            () ->
                spelling
                    .map(column::type)
                    .orElse(
                        column.hasValues() || !sureNulls.containsAll(column.markers())
                            ? DataTypes.StringType
                            : DataTypes.NullType));
    if (type instanceof NullType) {
      return functions.lit(null);
    }
    boolean text = type instanceof StringType;
    List<String> nulls =
        column.markers().stream().filter(marker -> !text || sureNulls.contains(marker)).toList();
    if (isUsed.test(name)) {
      column
          .spoiler()
          .filter(unused -> declared.isEmpty())
          .ifPresent(
              spoiler ->
                  guesses.add("%s as text, because of '%s'".formatted(name, shortened(spoiler))));
      nulls.forEach(marker -> guesses.add("%s in %s as NULL".formatted(marker, name)));
      column.markers().stream()
          .filter(marker -> !nulls.contains(marker))
          .forEach(
              marker ->
                  warnings.add(
                      "'%s' in %s is read as text; if it means NULL, give --null '%1$s'"
                          .formatted(marker, name)));
    }
    Column trimmed = functions.btrim(cell, functions.lit(" \t"));
    Column value =
        text && nulls.isEmpty()
            ? cell
            : functions.when(
                functions.not(
                    trimmed.isin(
                        Stream.concat(nulls.stream(), text ? Stream.empty() : Stream.of(""))
                            .toArray())),
                cell);
    if (text || spelling.isEmpty() || !column.needsRewriting(spelling.get())) {
      return value.cast(type);
    }
    Spelling chosen = spelling.get();
    if (isUsed.test(name) && chosen != Spelling.BOOLEAN) {
      guesses.add(
          name
              + " as "
              + (chosen.isNumber()
                      || column.spellings().size() == 1
                      || column.ambiguousCell().isPresent()
                  ? chosen.name().toLowerCase(Locale.ROOT).replace('_', ' ')
                  : type.typeName()));
    }
    return functions
        .udf(
            (UDF1<@Nullable String, @Nullable String>)
                written -> written == null ? null : chosen.canonical(written.strip()),
            DataTypes.StringType)
        .apply(value)
        .cast(type);
  }

  /** Where a column can be read two ways, the user decides, or else the table's other columns. */
  private Optional<Spelling> spelling(String name, ColumnProfile column) {
    List<Spelling> possible = column.spellings();
    if (column.ambiguousCell().isEmpty()) {
      return possible.stream().findFirst();
    }
    String cell = column.ambiguousCell().get();
    List<Spelling> shown =
        possible.stream()
            .filter(
                spelling ->
                    profile.columns.stream()
                        .anyMatch(other -> other.spellings().equals(List.of(spelling))))
            .toList();
    boolean usual =
        possible.contains(Spelling.DECIMAL_POINT)
            && !cell.contains(",")
            && files.dialect().delimiter() != ';';
    Optional<Spelling> chosen =
        possible.stream()
            .filter(hints.spellings()::contains)
            .findFirst()
            .or(
                () ->
                    shown.size() == 1
                        ? Optional.of(shown.get(0))
                        : usual ? Optional.of(Spelling.DECIMAL_POINT) : Optional.empty());
    if (chosen.isEmpty() && isUsed.test(name)) {
      throw new BadInputException(
          "%s: '%s' in column %s can be read in two ways; give %s"
              .formatted(
                  files.path(),
                  cell,
                  name,
                  possible.get(0).isNumber()
                      ? "--decimal point or --decimal comma"
                      : "--dates day-first or --dates month-first"));
    }
    return chosen;
  }

  private static String shortened(String text) {
    return text.length() <= MAX_QUOTE ? text : text.substring(0, MAX_QUOTE) + "...";
  }
}
