package io.einsketch.cli;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.spark.JoinSize;
import java.io.PrintWriter;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "estimate",
    description = "Estimate the COUNT, SUM or number of rows of each query.",
    sortOptions = false)
final class EstimateCommand implements Runnable {

  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private TableOptions tables = new TableOptions();

  @ArgGroup(multiplicity = "1")
  private QueryOptions queries = new QueryOptions();

  @Mixin private SketchOptions sketch = new SketchOptions();

  @Mixin private ReportOptions report = new ReportOptions();

  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Options options = sketch.toOptions();
    List<String> statements = queries.statements();
    PrintWriter out = spec.commandLine().getOut();
    sparkOptions.withSession(
        spark -> {
          tables.register(spark, statements);
          // A mistake in the last query should not wait for all the others to run.
          List<JoinSize> joins =
              IntStream.range(0, statements.size())
                  .mapToObj(
                      position ->
                          forQuery(
                              statements,
                              position,
                              () -> JoinSize.of(spark, statements.get(position))))
                  .toList();
          for (int position = 0; position < joins.size(); position++) {
            JoinSize join = joins.get(position);
            Estimate estimate = forQuery(statements, position, () -> join.estimate(options));
            if (report.isJson() || statements.size() == 1) {
              out.println(report.of(estimate));
            } else {
              out.printf(
                  "%s%n%s%n%n", Terminal.line(statements.get(position)), TextReport.of(estimate));
            }
          }
        });
  }

  /** Says which of several queries an error is about. */
  private static <T> T forQuery(List<String> statements, int position, Supplier<T> work) {
    try {
      return work.get();
    } catch (BadInputException e) {
      throw statements.size() == 1
          ? e
          : new BadInputException("query " + (position + 1) + ": " + e.getMessage(), e);
    }
  }
}
