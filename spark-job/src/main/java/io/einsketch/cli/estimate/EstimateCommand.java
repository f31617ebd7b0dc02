package io.einsketch.cli.estimate;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.cli.options.GateOption;
import io.einsketch.cli.options.OutputOption;
import io.einsketch.cli.options.QueryOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SketchOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TableOptions;
import io.einsketch.cli.report.GroupReport;
import io.einsketch.cli.report.Terminal;
import io.einsketch.spark.GroupedJoinSize;
import io.einsketch.spark.internal.files.ResultTable;
import io.einsketch.spark.internal.job.QueryJob;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "estimate",
    description =
        "Estimate the COUNT, SUM or number of rows of each query, or of each of its groups.",
    sortOptions = false)
public final class EstimateCommand implements Callable<Integer> {

  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private TableOptions tables = new TableOptions();

  @ArgGroup(multiplicity = "1")
  private QueryOptions queries = new QueryOptions();

  @Mixin private GateOption gate = new GateOption();
  @Mixin private SketchOptions sketch = new SketchOptions();
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private OutputOption output = new OutputOption();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  /** The estimate that the gate looks at, what is printed, and what is kept. */
  private record Answer(Estimate estimate, String report, Consumer<ResultTable> recorder) {}

  @Override
  public Integer call() {
    gate.requireValid();
    Options options = sketch.toOptions();
    List<String> statements = queries.statements(sparkOptions);
    sparkOptions.withSession(
        spark -> {
          Optional<ResultTable> results = output.open(spark.sessionState().newHadoopConf());
          tables.register(spark, statements);
          // A mistake in the last query should not wait for all the others to run.
          List<Supplier<Answer>> work =
              IntStream.range(0, statements.size())
                  .mapToObj(
                      position ->
                          forQuery(
                              statements,
                              position,
                              () -> prepare(spark, statements.get(position), options)))
                  .toList();
          for (int position = 0; position < work.size(); position++) {
            Answer answer = forQuery(statements, position, work.get(position));
            results.ifPresent(answer.recorder);
            boolean alone = report.isJson() || statements.size() == 1;
            spec.commandLine()
                .getOut()
                .println(
                    alone
                        ? answer.report
                        : "%s%n%s%n"
                            .formatted(Terminal.line(statements.get(position)), answer.report));
            gate.check(prefix(statements, position), answer.estimate);
          }
          results.ifPresent(table -> table.append(spark));
        });
    return gate.status();
  }

  private Supplier<Answer> prepare(SparkSession spark, String sql, Options options) {
    QueryJob job = QueryJob.parse(spark, sql);
    Terminal.warn(spec, job.warnings());
    if (!job.isGrouped()) {
      return () -> {
        Estimate estimate = job.estimate(options);
        return new Answer(estimate, report.of(estimate), table -> table.add(sql, estimate));
      };
    }
    GroupedJoinSize join = GroupedJoinSize.of(spark, sql);
    return () -> {
      GroupReport groups = GroupReport.of(join.estimate(options));
      GroupReport.warnOfNoise(spec, groups.total(), "groups", groups.count(), groups.intervals());
      return new Answer(groups.total(), report.of(groups), table -> groups.addTo(table, sql));
    };
  }

  /** Says which of several queries a message is about. */
  private static String prefix(List<String> statements, int position) {
    return statements.size() == 1 ? "" : "query " + (position + 1) + ": ";
  }

  private static <T> T forQuery(List<String> statements, int position, Supplier<T> work) {
    try {
      return work.get();
    } catch (BadInputException e) {
      throw new BadInputException(prefix(statements, position) + e.getMessage(), e);
    }
  }
}
