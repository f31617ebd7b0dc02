package io.einsketch.cli.explain;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.QueryOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TableOptions;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.Output;
import io.einsketch.spark.internal.options.KnownOption;
import io.einsketch.spark.internal.report.ExplainPage;
import io.einsketch.spark.internal.report.ExplainReport;
import io.einsketch.spark.internal.result.ExplainedQuery;
import io.einsketch.spark.internal.result.ExplanationFields;
import io.einsketch.spark.internal.script.Script;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "explain",
    description = "Show the size of every join in each query, the one that blows up, and why.",
    sortOptions = false)
public final class ExplainCommand implements Runnable {

  @Mixin private TableOptions tables = new TableOptions();

  @ArgGroup(multiplicity = "1")
  private QueryOptions queries = new QueryOptions();

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write one self-contained page, with the plan and the join graph drawn.")
  private @Nullable String html;

  @Option(
      names = "--sub-joins",
      description = "Also print the join graph and every sub-join, which JSON always has.")
  private boolean subJoins;

  @Mixin private CommonOptions accuracy = new CommonOptions(KnownOption.OF_ESTIMATE);
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Options options = accuracy.given().toOptions();
    List<String> statements = queries.statements(sparkOptions);
    sparkOptions.withSession(spark -> explain(spark, statements, options));
  }

  private void explain(SparkSession spark, List<String> statements, Options options) {
    Optional<Location> page = Optional.ofNullable(html).map(name -> Location.of(spark, name));
    page.ifPresent(file -> Output.requireReplaceable(file, "an HTML page", ExplainPage::begins));
    Script script = new Script(spark, statements);
    tables.register(spark, script.substituted());
    // A mistake in the last query should not wait for all the others to run.
    int count = script.forEachQuery(query -> report.warn(query.job().warnings()));
    if (page.isPresent() && count > 1) {
      throw new BadInputException("with --html, this command takes one query, not " + count);
    }
    script.forEachQuery(
        query -> {
          ExplainedQuery explained = query.job().explain(options);
          report.print(
              ExplanationFields.of(explained),
              () -> query.titled(ExplainReport.text(explained, subJoins)));
          page.ifPresent(
              file -> Output.write(file, ExplainPage.of(query.sql(), explained).getBytes(UTF_8)));
        });
  }
}
