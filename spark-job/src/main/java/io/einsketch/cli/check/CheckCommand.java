package io.einsketch.cli.check;

import io.einsketch.cli.options.GateOption;
import io.einsketch.cli.options.QueryOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TableOptions;
import io.einsketch.spark.internal.answer.Expectation;
import io.einsketch.spark.internal.report.CheckReport;
import io.einsketch.spark.internal.result.CheckFields;
import io.einsketch.spark.internal.result.CheckedQuery;
import io.einsketch.spark.internal.script.Script;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "check",
    description = "Show which rows each join of a query repeats or loses, and why.",
    sortOptions = false)
public final class CheckCommand implements Callable<Integer> {
  @Mixin private TableOptions tables = new TableOptions();

  @ArgGroup(multiplicity = "1")
  private QueryOptions queries = new QueryOptions();

  @Option(
      names = "--expect",
      paramLabel = "KIND",
      description =
          "Exit with status 3 unless every join is one-to-one, many-to-one or one-to-many, as"
              + " given.")
  private @Nullable String relationship;

  @Option(
      names = "--max-unmatched",
      paramLabel = "N",
      description =
          "Exit with status 3 if more than N rows of a join's left side, or a share such as 1%%,"
              + " find no partner.")
  private @Nullable String maxUnmatched;

  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public Integer call() {
    Expectation expected =
        Expectation.parse(Optional.ofNullable(relationship), Optional.ofNullable(maxUnmatched));
    List<String> statements = queries.statements(sparkOptions);
    List<CheckedQuery> results = new ArrayList<>();
    sparkOptions.withSession(
        spark -> {
          Script script = new Script(spark, statements);
          tables.register(spark, script.substituted());
          // A mistake in the last query should not wait for all the others to run.
          script.forEachQuery(query -> report.warn(query.job().warnings()));
          script.forEachQuery(query -> results.add(check(query, expected)));
        });
    expected.requireJoins(results);
    return results.stream().allMatch(result -> expected.violations(result).isEmpty())
        ? 0
        : GateOption.TRIPPED;
  }

  private CheckedQuery check(Script.Query query, Expectation expected) {
    CheckedQuery checked = query.job().check();
    report.print(CheckFields.of(checked), () -> query.titled(CheckReport.text(checked)));
    expected.violations(checked).forEach(line -> report.notice(query.prefix() + line));
    return checked;
  }
}
