package io.einsketch.cli.sketch;

import static java.util.Objects.requireNonNull;

import io.einsketch.BadInputException;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.QueryOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TableOptions;
import io.einsketch.cli.options.Terminal;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.report.Display;
import io.einsketch.spark.internal.store.Definition;
import io.einsketch.spark.internal.store.SketchBuild;
import io.einsketch.spark.internal.store.SketchFiles;
import io.einsketch.spark.internal.store.Store;
import io.einsketch.spark.internal.text.Shown;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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
final class SketchBuildCommand implements Runnable, SketchBuild.Listener {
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

  @Mixin private CommonOptions method = new CommonOptions.OfSketch();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    // Refuses a bad value before Spark is started.
    method.given().toOptions();

    if (destination.file != null
        && (relations.size() != 1
            || !label.isEmpty()
            || (query == null && definitionFile == null))) {
      throw new BadInputException(
          "--output takes a query or --definition, one --relation and no --label");
    }
    sparkOptions.withSession(this::build);
  }

  private void build(SparkSession spark) {
    SketchBuild build =
        new SketchBuild(
            spark,
            relations,
            Optional.ofNullable(where),
            Optional.ofNullable(weight),
            method.given()::applyTo,
            (names, sql, defined) -> tables.register(spark, List.of(names), sql, defined),
            this);
    if (destination.file != null) {
      Location file =
          new SketchFiles(spark.sessionState().newHadoopConf()).output(destination.file);
      if (query != null && definitionFile == null) {
        build.writeFile(query.single(sparkOptions), file);
      } else {
        build.writeFile(definition(spark), file);
      }
      return;
    }
    Location folder = Location.of(spark, requireNonNull(destination.store));
    if (query != null && definitionFile == null) {
      build.put(query.single(sparkOptions), folder, label);
    } else {
      build.put(
          definitionFile == null
              ? Store.open(folder)
              : Store.create(folder, definition(spark).redactedFor(spark)),
          label);
    }
  }

  private Definition definition(SparkSession spark) {
    Definition definition = Definition.read(Location.of(spark, requireNonNull(definitionFile)));
    if (query != null && !definition.query().isRedacted()) {
      throw new BadInputException("give a query or --definition, not both");
    }
    return query == null ? definition : definition.withQuery(spark, query.single(sparkOptions));
  }

  @Override
  public void warned(List<String> warnings) {
    Terminal.warn(spec, warnings);
  }

  @Override
  public void sketched(String relation, long rows) {
    spec.commandLine()
        .getErr()
        .printf("Sketched %s rows of %s.%n", Display.number((double) rows), Shown.line(relation));
  }

  @Override
  public void replaced(String relation, boolean byNoRows) {
    Terminal.notice(
        spec,
        "%sreplaced the sketch of %s under label '%s'%s"
            .formatted(
                byNoRows ? "warning: " : "",
                relation,
                label,
                byNoRows ? " by one of no rows" : ""));
  }
}
