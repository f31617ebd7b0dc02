package io.einsketch.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.spark.EdgeList;
import io.einsketch.spark.GraphCount;
import io.einsketch.spark.GraphPattern;
import io.einsketch.spark.internal.input.TableReader;
import io.einsketch.spark.internal.input.TensorFiles;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "graph",
    description = "Count the triangles, wedges or 4-cycles of a graph.",
    sortOptions = false)
final class GraphCommand implements Runnable {
  private static final Map<String, GraphPattern> PATTERNS =
      Map.of(
          "triangle",
          GraphPattern.TRIANGLE,
          "wedge",
          GraphPattern.WEDGE,
          "4-cycle",
          GraphPattern.FOUR_CYCLE);

  @Spec private CommandSpec spec = CommandSpec.create();

  @Parameters(
      paramLabel = "EDGES",
      description = "An edge list as text, CSV, Parquet or Matrix Market.")
  private String path = "";

  @Option(
      names = "--pattern",
      paramLabel = "triangle|wedge|4-cycle",
      description = "Default: triangle.")
  private String patternName = "triangle";

  @Option(names = "--directed", description = "Count directed cycles of three.")
  private boolean directed;

  @Option(
      names = "--simple",
      description =
          "No edge is given twice, or in both directions, so skip the shuffle that drops repeats.")
  private boolean simple;

  @Option(
      names = "--source",
      paramLabel = "COLUMN",
      description = "A name, or a position from 1 (default: 1).")
  private String source = "1";

  @Option(names = "--target", paramLabel = "COLUMN", description = "Default: 2.")
  private String target = "2";

  @Option(
      names = "--weight",
      paramLabel = "COLUMN",
      description = "Sum the products of the edges' weights.")
  private @Nullable String weight;

  @Mixin private SketchOptions sketch = new SketchOptions();
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private OutputOption output = new OutputOption();
  @Mixin private TextOptions text = new TextOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    GraphPattern pattern = PATTERNS.get(patternName.toLowerCase(Locale.ROOT));
    if (pattern == null) {
      throw new BadInputException("--pattern takes triangle, wedge or 4-cycle, not " + patternName);
    }
    Options options = sketch.toOptions();
    sparkOptions.withSession(
        spark -> {
          Optional<ResultTable> results = output.open(spark.sessionState().newHadoopConf());
          TableReader reader = text.reader(spark, path, spec);
          Optional<Dataset<Row>> matrix = TensorFiles.matrixMarketEdges(reader, directed);
          Dataset<Row> rows = matrix.orElseGet(reader::untyped);
          EdgeList graph = EdgeList.of(rows, column(rows, source), column(rows, target));
          if (rows.columns().length > 2 && weight == null && matrix.isEmpty()) {
            Terminal.notice(
                spec,
                "the edges are %s to %s, and have no weight; see --source, --target and --weight"
                    .formatted(column(rows, source), column(rows, target)));
          }
          graph = directed ? graph.directed() : graph;
          graph = simple ? graph.assumeSimple() : graph;
          graph = weight == null ? graph : graph.weightedBy(column(rows, weight));
          GraphCount count = graph.count(pattern, options);
          spec.commandLine().getOut().println(render(count));
          results.ifPresent(
              table -> table.add(patternName + " in " + path, count.subgraphs()).append(spark));
        });
  }

  private String column(Dataset<Row> rows, String wanted) {
    List<String> names = List.of(rows.columns());
    String name =
        wanted.matches("[1-9]\\d{0,5}") && Integer.parseInt(wanted) <= names.size()
            ? names.get(Integer.parseInt(wanted) - 1)
            : names.stream()
                .filter(wanted::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(
                    () ->
                        new BadInputException(
                            "%s has no column %s; it has %s"
                                .formatted(path, wanted, String.join(", ", names))));
    return "`" + name.replace("`", "``") + "`";
  }

  private String render(GraphCount count) {
    if (report.isJson()) {
      ObjectNode json = JsonReport.of(count.subgraphs());
      JsonReport.putNumber(json, "edges", count.edges());
      JsonReport.putNumber(json, "selfLoops", count.selfLoops());
      JsonReport.putNumber(json, "repeats", count.repeats());
      return json.toString();
    }
    String cleaning =
        count.edges().isEmpty()
            ? "taken to be simple"
            : String.format(
                Locale.ROOT,
                "%,d edges, after dropping %,d self-loops and %,d repeated%s edges",
                count.edges().getAsLong(),
                count.selfLoops().orElseThrow(),
                count.repeats().orElseThrow(),
                directed ? "" : " or reversed");
    return TextReport.of(count.subgraphs())
        + System.lineSeparator()
        + TextReport.line("graph", cleaning);
  }
}
