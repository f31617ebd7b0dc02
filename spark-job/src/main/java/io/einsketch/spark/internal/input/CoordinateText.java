package io.einsketch.spark.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;

/** Tensors as lines of indices from 1 and a value: Matrix Market and FROSTT. */
final class CoordinateText {
  private static final String BANNER = "%%matrixmarket";
  private static final Pattern SEPARATOR = Pattern.compile("[ \t]+");
  private static final Pattern NUMBER =
      Pattern.compile("(?i)[+-]?((\\d+\\.?\\d*|\\.\\d+)([ed][+-]?\\d+)?|nan|inf(inity)?)");

  private CoordinateText() {}

  static boolean isMatrixMarket(Location file) {
    return file.name().matches("(?i).*\\.(mtx|mm)(\\.\\w+)?")
        || new String(file.head(BANNER.length()), UTF_8).equalsIgnoreCase(BANNER);
  }

  static boolean isFrostt(Location file) {
    return file.name().matches("(?i).*\\.tns(\\.\\w+)?");
  }

  /** A matrix's entries as stored, and what the header says of the others. */
  private record Stored(Dataset<Row> entries, List<Long> shape, String symmetry) {
    Dataset<Row> mirrored() {
      return symmetry.equals("general")
          ? entries
          : entries.union(
              entries
                  .where("i0 <> i1")
                  .selectExpr("i1", "i0", symmetry.equals("symmetric") ? "value" : "-value"));
    }
  }

  static TensorFrame matrixMarket(SparkSession spark, Location file) {
    Stored stored = stored(spark, file);
    return new TensorFrame(file.toString(), stored.mirrored(), Optional.of(stored.shape));
  }

  /** A zero is no edge. */
  static Dataset<Row> edges(SparkSession spark, Location file, boolean directed) {
    Stored stored = stored(spark, file);
    if (!stored.shape.get(0).equals(stored.shape.get(1))) {
      throw new BadInputException(
          "%s has shape %s, and a graph's matrix is square".formatted(file, stored.shape));
    }
    return (directed ? stored.mirrored() : stored.entries)
        .where("value <> 0")
        .toDF("row", "column", "value");
  }

  private static Stored stored(SparkSession spark, Location file) {
    TextSample sample = TextSample.of(file, null);
    Matcher banner =
        Pattern.compile(
                BANNER
                    + " matrix (coordinate|array) (real|double|integer|pattern)"
                    + " (general|symmetric|skew-symmetric)")
            .matcher(
                sample
                    .text()
                    .strip()
                    .lines()
                    .findFirst()
                    .orElse("")
                    .strip()
                    .replaceAll("\\s+", " ")
                    .toLowerCase(Locale.ROOT));
    if (!banner.matches()) {
      throw new BadInputException(
          file
              + " must begin like '%%MatrixMarket matrix coordinate real general'; complex matrices"
              + " cannot be read");
    }
    boolean dense = banner.group(1).equals("array");
    String symmetry = banner.group(3);
    JavaRDD<String> lines = dataLines(spark, file, sample);
    String sizeLine = lines.take(1).stream().findFirst().orElse("");
    if (!sizeLine.matches("\\d{1,18}([ \t]+\\d{1,18}){" + (dense ? 1 : 2) + "}")) {
      throw new BadInputException("%s has no valid line of sizes: %s".formatted(file, sizeLine));
    }
    List<Long> sizes = SEPARATOR.splitAsStream(sizeLine).map(Long::valueOf).toList();
    long rows = sizes.get(0);
    int below = symmetry.equals("skew-symmetric") ? 1 : 0;
    boolean general = symmetry.equals("general");
    long declared =
        !dense
            ? sizes.get(2)
            : general ? rows * sizes.get(1) : (rows - below) * (rows - below + 1) / 2;
    long found = lines.count() - 1;
    if (found != declared) {
      throw new BadInputException(
          "%s declares %d entries, but has %d".formatted(file, declared, found));
    }
    String name = file.toString();
    boolean valued = !banner.group(2).equals("pattern");
    JavaRDD<Row> entries =
        lines
            .zipWithIndex()
            .filter(line -> line._2() > 0)
            .map(
                line ->
                    dense
                        ? denseEntry(
                            line._2() - 1, rows, general, below, number(line._1(), line._1(), name))
                        : entry(line._1(), 2, valued, name));
    return new Stored(
        spark.createDataFrame(entries, TensorFrame.schema(2)), sizes.subList(0, 2), symmetry);
  }

  /** Columns follow one another; those of a symmetric matrix start at or below the diagonal. */
  private static Row denseEntry(
      long position, long rows, boolean general, int below, double value) {
    if (general) {
      return RowFactory.create(position % rows, position / rows, value);
    }
    long side = rows - below;
    long fromEnd = side * (side + 1) / 2 - 1 - position;
    long shorter = (long) ((Math.sqrt(8.0 * fromEnd + 1) - 1) / 2);
    return RowFactory.create(
        rows - 1 - (fromEnd - shorter * (shorter + 1) / 2), side - 1 - shorter, value);
  }

  static TensorFrame frostt(
      SparkSession spark, Location file, OptionalInt order, Consumer<String> notices) {
    JavaRDD<String> lines = dataLines(spark, file, TextSample.of(file, null));
    List<String[]> first =
        lines.take(1000).stream().map(line -> SEPARATOR.split(line, -1)).toList();
    if (first.isEmpty()) {
      throw new BadInputException(file + " has no entries");
    }
    int columns = first.get(0).length;
    if (order.isEmpty()
        && first.stream().allMatch(cells -> cells[cells.length - 1].matches("[1-9]\\d*"))) {
      throw new BadInputException(
          "the last of the %d columns of %s could be counts or indices; give --order %d or --order %d"
              .formatted(columns, file, columns - 1, columns));
    }
    int modes = order.orElse(columns - 1);
    if (columns != modes && columns != modes + 1) {
      throw new BadInputException(
          "%s has %d columns, which does not fit %d indices".formatted(file, columns, modes));
    }
    boolean valued = columns > modes;
    notices.accept(
        "read as %d indices%s".formatted(modes, valued ? " and a value" : ", with every value 1"));
    String name = file.toString();
    return new TensorFrame(
        name,
        spark.createDataFrame(
            lines.map(line -> entry(line, modes, valued, name)), TensorFrame.schema(modes)),
        Optional.empty());
  }

  private static JavaRDD<String> dataLines(SparkSession spark, Location file, TextSample sample) {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    String charset = sample.charset().name();
    // Hadoop takes a comma for the end of a path, unless it is in braces.
    String glob = file.glob().replace(",", "{\\,}");
    JavaRDD<String> lines =
        TextSample.isWide(sample.charset())
            ? context
                .binaryFiles(glob, 1)
                .flatMap(
                    whole ->
                        new String(whole._2().toArray(), Charset.forName(charset))
                            .lines()
                            .iterator())
            : context.textFile(glob);
    return lines
        .map(String::strip)
        .filter(line -> !line.isEmpty() && !line.startsWith("%") && !line.startsWith("#"));
  }

  private static Row entry(String line, int order, boolean valued, String file) {
    String[] cells = SEPARATOR.split(line, -1);
    if (cells.length != order + (valued ? 1 : 0)) {
      throw badLine(line, file, "%d indices%s".formatted(order, valued ? " and a value" : ""));
    }
    Object[] entry = new Object[order + 1];
    for (int mode = 0; mode < order; mode++) {
      if (!Spelling.isPlainInteger(cells[mode])
          || cells[mode].length() > 18
          || Long.parseLong(cells[mode]) < 1) {
        throw badLine(line, file, "indices that count from 1");
      }
      entry[mode] = Long.parseLong(cells[mode]) - 1;
    }
    entry[order] = valued ? number(cells[order], line, file) : 1.0;
    return RowFactory.create(entry);
  }

  private static double number(String cell, String line, String file) {
    String plain = cell.toLowerCase(Locale.ROOT);
    if (!NUMBER.matcher(plain).matches()) {
      throw badLine(line, file, "a number such as -1.5e3");
    }
    // Fortran writes D for E.
    return plain.endsWith("nan")
        ? Double.NaN
        : plain.contains("inf")
            ? Double.POSITIVE_INFINITY
            : Double.parseDouble(plain.replace('d', 'e'));
  }

  private static BadInputException badLine(String line, String file, String expected) {
    return new BadInputException("%s: expected %s in the line: %s".formatted(file, expected, line));
  }
}
