package io.einsketch.cli.graph;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.OutputOption;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TextOptions;
import io.einsketch.spark.internal.files.ResultTable;
import io.einsketch.spark.internal.input.graph.EdgeColumns;
import io.einsketch.spark.internal.input.table.TableReader;
import io.einsketch.spark.internal.input.tensor.TensorFiles;
import io.einsketch.spark.internal.job.GraphJob;
import io.einsketch.spark.internal.job.GraphJob.Subgraph;
import io.einsketch.spark.internal.options.KnownOption;
import io.einsketch.spark.internal.report.TextReport;
import io.einsketch.spark.internal.result.CountedGraph;
import io.einsketch.spark.internal.result.EstimateFields;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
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
public final class GraphCommand implements Runnable {
  private static final Map<String, Subgraph> PATTERNS =
      Map.of(
          "triangle", Subgraph.TRIANGLE, "wedge", Subgraph.WEDGE, "4-cycle", Subgraph.FOUR_CYCLE);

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
          "No edge is given twice, or in both directions, so skip the cleaning. Triangles then take"
              + " one scan.")
  private boolean simple;

  @Option(
      names = "--source",
      paramLabel = "COLUMN",
      description = "A name, or a position from 1 (default: as the header says, or 1).")
  private @Nullable String source;

  @Option(
      names = "--target",
      paramLabel = "COLUMN",
      description = "Default: as the header says, or 2.")
  private @Nullable String target;

  @Option(
      names = "--weight",
      paramLabel = "COLUMN",
      description = "Sum the products of the edges' weights.")
  private @Nullable String weight;

  @Mixin private CommonOptions accuracy = new CommonOptions(KnownOption.OF_ESTIMATE);
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private OutputOption output = new OutputOption();
  @Mixin private TextOptions text = new TextOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Subgraph pattern = PATTERNS.get(patternName.toLowerCase(Locale.ROOT));
    if (pattern == null) {
      throw new BadInputException("--pattern takes triangle, wedge or 4-cycle, not " + patternName);
    }
    Options options = accuracy.given().toOptions();
    sparkOptions.withSession(
        spark -> {
          Optional<ResultTable> results = output.open(spark.sessionState().newHadoopConf());
          CountedGraph count = open(spark).count(pattern, options);
          report.print(
              EstimateFields.of(count),
              () ->
                  "%s%n%s"
                      .formatted(
                          TextReport.of(count.subgraphs()),
                          TextReport.line("graph", cleaning(count))));
          results.ifPresent(
              table -> table.add(patternName + " in " + path, count.subgraphs()).append(spark));
        });
  }

  private GraphJob open(SparkSession spark) {
    TableReader reader = text.reader(spark, path, spec);
    Optional<Dataset<Row>> matrix = TensorFiles.matrixMarketEdges(reader, directed);
    EdgeColumns wanted = new EdgeColumns(source, target, weight);
    Dataset<Row> rows = matrix.orElseGet(() -> reader.untyped(wanted));
    List<String> columns =
        wanted.positions(List.of(rows.columns()), path).stream()
            .map(position -> "`" + rows.columns()[position].replace("`", "``") + "`")
            .toList();
    if (rows.columns().length > (weight == null ? 2 : 3) && matrix.isEmpty()) {
      report.notice(
          "the edges are %s to %s%s; see --source, --target and --weight"
              .formatted(
                  columns.get(0), columns.get(1), weight == null ? ", and have no weight" : ""));
    }
    Optional<String> weights = weight == null ? Optional.empty() : Optional.of(columns.get(2));
    return new GraphJob(rows, columns.get(0), columns.get(1), weights, directed, simple);
  }

  private String cleaning(CountedGraph count) {
    if (count.edges().isEmpty()) {
      return simple ? "taken to be simple" : "cleaned within the sample";
    }
    String about = count.edgesEstimated() ? "about " : "";
    return String.format(
        Locale.ROOT,
        "%s%,d edges, after dropping %,d self-loops and %s%,d repeated%s edges",
        about,
        count.edges().getAsLong(),
        count.selfLoops().orElseThrow(),
        about,
        count.repeats().orElseThrow(),
        directed ? "" : " or reversed");
  }
}
