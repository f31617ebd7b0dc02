package io.einsketch.cli.sketch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Options;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.GateOption;
import io.einsketch.cli.options.OutputOption;
import io.einsketch.cli.options.QueryOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TableOptions;
import io.einsketch.cli.options.Terminal;
import io.einsketch.spark.internal.answer.QueryJob;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.Output;
import io.einsketch.spark.internal.files.ResultTable;
import io.einsketch.spark.internal.report.TextReport;
import io.einsketch.spark.internal.result.EstimateFields;
import io.einsketch.spark.internal.result.Fields;
import io.einsketch.spark.internal.store.Definition;
import io.einsketch.spark.internal.store.SketchFiles;
import io.einsketch.spark.internal.store.Store;
import io.einsketch.spark.internal.text.Redaction;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "sketch",
    description = "Keep sketches of relations, and estimate joins from them.",
    subcommands = SketchBuildCommand.class)
public final class SketchCommand {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Command(
      name = "define",
      description = "Store a query and its settings, so that each relation can be sketched alone.")
  void define(
      @Mixin TableOptions tables,
      @ArgGroup(multiplicity = "1") QueryOptions query,
      @Mixin CommonOptions.OfSketch method,
      @Option(names = "--output", paramLabel = "FILE", required = true) String output,
      @Mixin SparkOptions sparkOptions) {
    Options options = method.given().toOptions();
    String sql = query.single(sparkOptions);
    sparkOptions.withSession(
        spark -> {
          Location file =
              Output.requireReplaceable(
                  Location.of(spark, output), "a join definition", Definition::isDefinition);
          tables.register(spark, List.of(sql));
          Terminal.warn(spec, QueryJob.parse(spark, sql).warnings());
          Output.write(file, Definition.of(spark, sql, options).toJson().getBytes(UTF_8));
        });
  }

  @Command(name = "merge", description = "Add up sketches of one relation.")
  void merge(
      @Parameters(paramLabel = "FILE", arity = "1..*") List<String> added,
      @Option(
              names = "--subtract",
              paramLabel = "FILE",
              description = "A part that was added earlier. Repeatable.")
          @Nullable List<String> subtracted,
      @Option(
              names = "--output",
              paramLabel = "FILE",
              required = true,
              description = "May be one of the inputs.")
          String output,
      @Mixin SparkOptions sparkOptions) {
    sparkOptions.withFiles(
        conf -> {
          if (!new SketchFiles(conf)
              .merge(added, subtracted == null ? List.of() : subtracted, output)) {
            Terminal.notice(spec, "an earlier attempt of this application made this merge");
          }
        });
  }

  @Command(name = "estimate", description = "Estimate a join from sketch files, or from a store.")
  int estimate(
      @Parameters(paramLabel = "FILE", description = "At least one of each relation.")
          @Nullable List<String> sketches,
      @Option(names = "--store", paramLabel = "DIR") @Nullable String store,
      @Option(
              names = "--from",
              paramLabel = "LABEL",
              description = "The store's first label to include.")
          @Nullable String from,
      @Option(
              names = "--to",
              paramLabel = "LABEL",
              description = "The store's last label to include.")
          @Nullable String to,
      @Option(
              names = "--allow-missing-labels",
              description = "Estimate even if a relation lacks labels that another has.")
          boolean allowMissing,
      @Mixin GateOption gate,
      @Mixin CommonOptions.OfStored limits,
      @Mixin OutputOption output,
      @Mixin ReportOptions report,
      @Mixin SparkOptions sparkOptions) {
    if ((sketches == null) == (store == null) || (store == null && (from != null || to != null))) {
      throw new BadInputException("give either sketch files, or --store with any --from and --to");
    }
    gate.requireValid();
    Options options = limits.given().toOptions();
    boolean limited = gate.limit() < Double.POSITIVE_INFINITY;
    sparkOptions.withFiles(
        conf -> {
          Optional<ResultTable> results = output.open(conf);
          Estimate estimate =
              store == null
                  ? new SketchFiles(conf).estimate(requireNonNull(sketches), options, limited)
                  : Store.open(Location.of(conf, store))
                      .estimate(new Store.Range(from, to, allowMissing), options, limited);
          report.print(
              EstimateFields.of(estimate), () -> TextReport.of(estimate, TextReport.Origin.STORED));
          if (estimate.exceeds(gate.limit())) {
            gate.trip("", new JoinTooLargeException(estimate, gate.limit()));
          }
          String question =
              Stream.concat(
                      Stream.ofNullable(sketches).flatMap(List::stream),
                      Stream.of(store, from, to).filter(Objects::nonNull))
                  .collect(Collectors.joining(" "));
          results.ifPresent(
              table -> sparkOptions.withSession(table.add(question, estimate)::append));
        });
    return gate.status();
  }

  @Command(name = "describe", description = "Show what a sketch file or a store holds.")
  void describe(
      @Parameters(paramLabel = "FILE|DIR") String path,
      @Mixin ReportOptions report,
      @Mixin SparkOptions sparkOptions) {
    sparkOptions.withFiles(
        conf -> {
          Map<String, Object> described = new SketchFiles(conf).describe(path);
          Fields fields = new Fields();
          described.forEach(
              (name, value) ->
                  fields.with(name, value instanceof String text ? Redaction.of(text) : value));
          report.print(fields);
        });
  }

  @Command(name = "expire", description = "Remove a store's old sketches.")
  void expire(
      @Option(names = "--store", paramLabel = "DIR", required = true) String store,
      @Option(
              names = "--before",
              paramLabel = "LABEL",
              required = true,
              description = "The first label to keep.")
          String before,
      @Mixin SparkOptions sparkOptions) {
    sparkOptions.withFiles(conf -> Store.open(Location.of(conf, store)).expireBefore(before));
  }

  @Command(name = "remove", description = "Remove one sketch from a store.")
  void remove(
      @Option(names = "--store", paramLabel = "DIR", required = true) String store,
      @Option(names = "--relation", paramLabel = "ALIAS", required = true) String relation,
      @Option(
              names = "--label",
              paramLabel = "TEXT",
              required = true,
              description = "Empty for a sketch that has none.")
          String label,
      @Mixin SparkOptions sparkOptions) {
    sparkOptions.withFiles(
        conf -> {
          if (!Store.open(Location.of(conf, store)).folderOf(relation).remove(label)) {
            throw new BadInputException("relation %s has no label '%s'".formatted(relation, label));
          }
        });
  }
}
