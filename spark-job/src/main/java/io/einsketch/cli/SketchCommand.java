package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.stored.SketchSum;
import io.einsketch.internal.stored.StoredJoin;
import io.einsketch.internal.stored.StoredSketch;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.plan.JoinQuery;
import io.einsketch.spark.internal.store.Definition;
import io.einsketch.spark.internal.store.Store;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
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
final class SketchCommand {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Command(
      name = "define",
      description = "Store a query and its settings, so that each relation can be sketched alone.")
  void define(
      @Mixin TableOptions tables,
      @ArgGroup(multiplicity = "1") QueryOptions query,
      @Mixin SchemeOptions scheme,
      @Option(names = "--output", paramLabel = "FILE", required = true) String output,
      @Mixin SparkOptions sparkOptions) {
    String sql = query.single(sparkOptions);
    sparkOptions.withSession(
        spark -> {
          Location file =
              Location.of(spark, output)
                  .requireReplaceable("a join definition", Definition::isDefinition);
          tables.register(spark, List.of(sql));
          Terminal.warn(spec, JoinQuery.parse(spark, sql).warnings());
          file.write(
              Definition.of(spark, sql, scheme.applyTo(Options.defaults()))
                  .toJson()
                  .getBytes(UTF_8));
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
          Location target = sketchOutput(conf, output);
          SketchSum sum = new SketchSum();
          distinct(files(conf, added))
              .forEach(file -> file.read(bytes -> sum.add(StoredSketch.read(bytes))));
          distinct(files(conf, subtracted))
              .forEach(file -> file.read(bytes -> sum.subtract(StoredSketch.read(bytes))));
          if (sum.rows() < 0) {
            throw new BadInputException("that would subtract more rows than were added");
          }
          target.write(sum.pack().toBytes());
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
      @Option(names = "--to", paramLabel = "LABEL", description = "The last.") @Nullable String to,
      @Mixin GateOption gate,
      @Mixin LimitOptions limits,
      @Mixin OutputOption output,
      @Mixin ReportOptions report,
      @Mixin SparkOptions sparkOptions) {
    if ((sketches == null) == (store == null) || (store == null && (from != null || to != null))) {
      throw new BadInputException("give either sketch files, or --store with any --from and --to");
    }
    gate.requireValid();
    sparkOptions.withFiles(
        conf -> {
          Optional<ResultTable> results = output.open(conf);
          Estimate estimate =
              store == null
                  ? estimate(files(conf, sketches), limits.toOptions())
                  : Store.open(Location.of(conf, store))
                      .estimate(new Store.Range(from, to), limits.toOptions());
          spec.commandLine().getOut().println(report.of(estimate, TextReport.Origin.STORED));
          gate.check("", estimate);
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

  private static Estimate estimate(List<Location> files, Options options) {
    StoredJoin join = new StoredJoin(options);
    // One sketch without a network may be both sides of a self-join.
    (files.size() == 2 ? files : distinct(files))
        .forEach(file -> file.read(bytes -> join.add(StoredSketch.read(bytes))));
    return join.estimate("from " + files.size() + " stored sketches");
  }

  @Command(name = "describe", description = "Show what a sketch file or a store holds.")
  void describe(
      @Parameters(paramLabel = "FILE|DIR") String path,
      @Mixin ReportOptions report,
      @Mixin SparkOptions sparkOptions) {
    sparkOptions.withFiles(
        conf -> {
          Location location = Location.of(conf, path);
          spec.commandLine()
              .getOut()
              .println(
                  report.of(
                      location.isFolder()
                          ? Store.open(location).fields()
                          : location.read(StoredSketch::read).fields()));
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
          if (!Store.open(Location.of(conf, store)).shelf(relation).remove(label)) {
            throw new BadInputException("relation %s has no label '%s'".formatted(relation, label));
          }
        });
  }

  static Location sketchOutput(Configuration conf, String name) {
    return Location.of(conf, name)
        .requireReplaceable("a join sketch", StoredSketch.ENVELOPE::begins);
  }

  private static List<Location> files(Configuration conf, @Nullable List<String> patterns) {
    return Stream.ofNullable(patterns)
        .flatMap(List::stream)
        .flatMap(pattern -> Location.of(conf, pattern).matches().stream())
        .toList();
  }

  /** Overlapping globs would count a day twice. */
  private static List<Location> distinct(List<Location> files) {
    Set<String> seen = new HashSet<>();
    for (Location file : files) {
      if (!seen.add(file.qualified())) {
        throw new BadInputException(file + " is given twice");
      }
    }
    return files;
  }
}
