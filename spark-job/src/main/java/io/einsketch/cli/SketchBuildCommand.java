package io.einsketch.cli;

import static java.util.Objects.requireNonNull;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.internal.stored.JoinShape;
import io.einsketch.internal.stored.StoredSketch;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.plan.JoinQuery;
import io.einsketch.spark.internal.store.Definition;
import io.einsketch.spark.internal.store.QuerySketcher;
import io.einsketch.spark.internal.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "build",
    description = "Sketch relations of a query, into a file or a store.",
    sortOptions = false)
final class SketchBuildCommand implements Runnable {
  static final class Destination {
    @Option(
        names = "--output",
        paramLabel = "FILE",
        required = true,
        description = "The sketch file of one relation.")
    private @Nullable String file;

    @Option(
        names = "--store",
        paramLabel = "DIR",
        required = true,
        description = "A store. Given a query or a definition, it is created if need be.")
    private @Nullable String store;
  }

  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private TableOptions tables = new TableOptions();
  @ArgGroup private @Nullable QueryOptions query;

  @Option(
      names = "--definition",
      paramLabel = "FILE",
      description = "In place of a query, with no need for the other relations' tables.")
  private @Nullable String definitionFile;

  @Option(
      names = "--relation",
      paramLabel = "ALIAS",
      description = "What to sketch. For a store it is repeatable, and all by default.")
  private List<String> relations = new ArrayList<>();

  @Option(
      names = "--where",
      paramLabel = "SQL",
      description = "Sketch only these rows, such as one day's.")
  private @Nullable String where;

  @Option(
      names = "--weight",
      paramLabel = "SQL",
      description = "A column or expression: 1 for an insert, -1 for a delete.")
  private @Nullable String weight;

  @ArgGroup(multiplicity = "1")
  private Destination destination = new Destination();

  @Option(
      names = "--label",
      paramLabel = "TEXT",
      description = "The store's partition to replace. Without one, the sketch is in every range.")
  private String label = "";

  @Mixin private SchemeOptions scheme = new SchemeOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    if (query != null && definitionFile != null) {
      throw new BadInputException("give a query or --definition, not both");
    }
    if (destination.file != null
        && (relations.size() != 1
            || !label.isEmpty()
            || (query == null && definitionFile == null))) {
      throw new BadInputException(
          "--output takes a query or --definition, one --relation and no --label");
    }
    sparkOptions.withSession(
        spark -> {
          Configuration conf = spark.sessionState().newHadoopConf();
          if (destination.file != null) {
            Location file = SketchCommand.sketchOutput(conf, destination.file);
            StoredSketch sketch =
                query != null
                    ? sketch(analyse(spark, query.single(sparkOptions))).get(0)
                    : sketch(spark, definition(spark, conf)).get(0);
            file.write(sketch.toBytes());
          } else {
            Location folder = Location.of(conf, requireNonNull(destination.store));
            Store store =
                query == null && definitionFile == null
                    ? Store.open(folder)
                    : Store.create(folder, definition(spark, conf));
            sketch(spark, store.definition()).forEach(sketch -> put(store, sketch));
          }
        });
  }

  private void put(Store store, StoredSketch sketch) {
    String relation = sketch.role().relation();
    boolean replaces = store.shelf(relation).current().containsKey(label);
    store.put(label, sketch);
    if (replaces) {
      Terminal.notice(
          spec,
          "%sreplaced the sketch of %s under label '%s'%s"
              .formatted(
                  sketch.isEmpty() ? "warning: " : "",
                  relation,
                  label,
                  sketch.isEmpty() ? " by one of no rows" : ""));
    }
  }

  private QuerySketcher analyse(SparkSession spark, String sql) {
    register(spark, sql, sql);
    return QuerySketcher.of(JoinQuery.parse(spark, sql), scheme.applyTo(Options.defaults()));
  }

  private Definition definition(SparkSession spark, Configuration conf) {
    if (query == null) {
      return Definition.read(Location.of(conf, requireNonNull(definitionFile)));
    }
    String sql = query.single(sparkOptions);
    register(spark, sql, sql);
    return Definition.of(spark, sql, scheme.applyTo(Options.defaults()));
  }

  private List<StoredSketch> sketch(SparkSession spark, Definition definition) {
    scheme.requireSame(definition.scheme());
    List<String> chosen = chosen(definition.shape());
    if (query == null) {
      register(spark, String.join(" ", definition.tablesOf(spark, chosen)), definition.sql());
    }
    if (!label.isEmpty() && where == null) {
      chosen.forEach(relation -> definition.requireRowByRow(spark, relation));
    }
    return sketch(definition.bind(spark, chosen)).stream().map(definition::require).toList();
  }

  private List<StoredSketch> sketch(QuerySketcher sketcher) {
    Terminal.warn(spec, sketcher.query().warnings());
    List<StoredSketch> sketches =
        sketcher.sketch(
            chosen(sketcher.shape()), Optional.ofNullable(where), Optional.ofNullable(weight));
    sketches.forEach(
        sketch ->
            spec.commandLine()
                .getErr()
                .printf(
                    "Sketched %s rows of %s.%n",
                    Terminal.number((double) sketch.rows()),
                    Terminal.line(sketch.role().relation())));
    return sketches;
  }

  private List<String> chosen(JoinShape shape) {
    return relations.isEmpty() ? shape.names() : relations;
  }

  private void register(SparkSession spark, String namesTables, String sql) {
    tables.register(spark, List.of(namesTables), sql + " " + where + " " + weight);
  }
}
