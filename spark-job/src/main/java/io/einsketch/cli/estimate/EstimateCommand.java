package io.einsketch.cli.estimate;

import io.einsketch.Options;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.GateOption;
import io.einsketch.cli.options.OutputOption;
import io.einsketch.cli.options.QueryOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TableOptions;
import io.einsketch.spark.internal.answer.QueryJob;
import io.einsketch.spark.internal.files.ResultTable;
import io.einsketch.spark.internal.options.KnownOption;
import io.einsketch.spark.internal.report.TextReport;
import io.einsketch.spark.internal.result.EstimateFields;
import io.einsketch.spark.internal.result.EstimatedQuery;
import io.einsketch.spark.internal.script.Script;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "estimate",
    description =
        "Estimate each query's COUNT, SUM, AVG or rows, by its groups too, or else its largest"
            + " join.",
    sortOptions = false)
public final class EstimateCommand implements Callable<Integer> {

  @Mixin private TableOptions tables = new TableOptions();

  @ArgGroup(multiplicity = "1")
  private QueryOptions queries = new QueryOptions();

  @Mixin private GateOption gate = new GateOption();
  @Mixin private CommonOptions accuracy = new CommonOptions(KnownOption.OF_ESTIMATE);
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private OutputOption output = new OutputOption();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public Integer call() {
    gate.requireValid();
    Options options = accuracy.given().toOptions();
    List<String> statements = queries.statements(sparkOptions);
    sparkOptions.withSession(
        spark -> {
          Optional<ResultTable> results = output.open(spark.sessionState().newHadoopConf());
          Script script = new Script(spark, statements);
          tables.register(spark, script.substituted());
          // A mistake in the last query should not wait for all the others to run.
          script.forEachQuery(query -> check(query.job()));
          script.forEachQuery(query -> answer(query, options, results));
          results.ifPresent(table -> table.append(spark));
        });
    return gate.status();
  }

  private void check(QueryJob job) {
    report.warn((job.isGrouped() ? job.requireGroups() : job).warnings());
  }

  private void answer(Script.Query query, Options options, Optional<ResultTable> results) {
    QueryJob job = query.job();
    QueryJob.Run run = job.run(gate.limit(), options);
    EstimatedQuery answer = EstimatedQuery.of(run.results(), job.measuresLargestJoin());
    answer.aggregates().forEach(aggregate -> aggregate.groups().ifPresent(report::warnOfNoise));
    results.ifPresent(table -> table.add(query.sql(), answer));
    report.print(EstimateFields.of(answer), () -> query.titled(TextReport.of(answer)));
    run.excess().ifPresent(excess -> gate.trip(query.prefix(), excess));
  }
}
