package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.einsketch.testing.LocalSpark;
import io.einsketch.testing.Npy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Lists what the command line offers, a fact to a line, and requires every line that the last
 * release gave. Today's lists are left in target/released, to be checked in at the next release.
 */
class ReleasedCommandLineTest {
  private static final Path RELEASED = Path.of("src", "test", "resources", "released");
  private static final Path TODAY = Path.of("target", "released");
  private static final String REQUIRES = ": requires ";
  private static final String JOIN = "SELECT COUNT(*) FROM a JOIN b ON a.k = b.k";

  @TempDir Path directory;

  private final Set<String> facts = new TreeSet<>();

  @Test
  void commandsTakeWhatTheyTookAndRequireNoMore() throws IOException {
    describe(Main.commandLine());

    List<String> released = saveAndReadReleased("options.txt");
    assertStillTrue(released.stream().filter(fact -> !fact.contains(REQUIRES)));
    assertThat(facts)
        .filteredOn(fact -> fact.contains(REQUIRES) && !released.contains(fact))
        .filteredOn(fact -> released.contains(fact.split(REQUIRES, 2)[0]))
        .as("what a released command newly requires")
        .isEmpty();
  }

  @Test
  void resultsKeepTheirFieldsAndColumns() throws IOException {
    SparkSession spark = LocalSpark.session();
    askQuestions(spark);
    keepSketches(spark);
    workOnTensors();
    generate(spark);

    assertStillTrue(saveAndReadReleased("results.txt").stream());
  }

  private List<String> saveAndReadReleased(String list) throws IOException {
    Files.write(Files.createDirectories(TODAY).resolve(list), facts);
    List<String> released = Files.readAllLines(RELEASED.resolve(list));
    assertThat(released).isNotEmpty();
    return released;
  }

  private void assertStillTrue(Stream<String> released) {
    assertThat(released.filter(fact -> !facts.contains(fact)))
        .as("what the release offered, and is gone")
        .isEmpty();
  }

  private void describe(CommandLine command) {
    CommandSpec spec = command.getCommandSpec();
    String name = spec.qualifiedName();
    facts.add(name);
    for (OptionSpec option : spec.options()) {
      for (String spelling : option.names()) {
        describe(name + ": " + spelling, option);
      }
      // Within a group, "required" only means that the option is one of the choices.
      if (option.required() && option.group() == null) {
        facts.add(name + REQUIRES + option.longestName());
      }
    }
    for (int position = 0; position < spec.positionalParameters().size(); position++) {
      ArgSpec parameter = spec.positionalParameters().get(position);
      describe(name + ": parameter " + position, parameter);
      if (parameter.required()) {
        facts.add(name + REQUIRES + "parameter " + position);
      }
    }
    command.getSubcommands().values().forEach(this::describe);
  }

  private void describe(String subject, ArgSpec argument) {
    boolean flag = argument.arity().max() == 0;
    facts.add(subject + (flag ? " is a flag" : " takes a value"));
    if (argument.isMultiValue()) {
      facts.add(subject + " is repeatable");
    }
    if (!argument.splitRegex().isEmpty()) {
      facts.add(subject + " splits at " + argument.splitRegex());
    }
    if (argument.completionCandidates() != null) {
      argument
          .completionCandidates()
          .forEach(choice -> facts.add(subject + " accepts " + choice.toLowerCase(Locale.ROOT)));
    }
  }

  private void askQuestions(SparkSession spark) throws IOException {
    spark.range(40).selectExpr("id % 4 AS k", "id % 2 AS g").createOrReplaceTempView("a");
    spark.range(6).selectExpr("id % 3 AS k").createOrReplaceTempView("b");
    json("estimate", "estimate", "--sql", JOIN, "--output", path("sizes.parquet"));
    columns("estimate", spark, "sizes.parquet");
    json(
        "estimate, unresolved",
        "estimate",
        "--method=convolution",
        "--size=16",
        "--output",
        path("sizes.csv"),
        "--sql=SELECT COUNT(*) FROM range(1000) x JOIN range(999, 2000) y ON x.id = y.id");
    String[] header = spark.read().option("header", true).csv(path("sizes.csv")).columns();
    IntStream.range(0, header.length)
        .forEach(at -> facts.add("estimate: CSV column %02d is %s".formatted(at, header[at])));
    json(
        "estimate, grouped",
        "estimate",
        "--sql",
        JOIN.replace("COUNT", "g, COUNT") + " GROUP BY g");
    json("explain", "explain", "--sql", JOIN);

    Path edges = Files.writeString(directory.resolve("edges.txt"), "1 2\n2 3\n3 1\n3 4\n4 1\n");
    json("graph", "graph", edges, "--pattern=triangle", "--output", path("counts.parquet"));
    columns("graph", spark, "counts.parquet");
    for (String pattern : List.of("wedge", "4-cycle")) {
      json("graph, simple", "graph", edges, "--simple", "--pattern", pattern);
    }
  }

  private void keepSketches(SparkSession spark) throws IOException {
    String store = path("store");
    String file = path("a.sketch");
    Run.of("sketch", "build", "--sql", JOIN, "--size=64", "--store", store, "--label=monday")
        .succeeded();
    Run.of("sketch", "build", "--sql", JOIN, "--size=64", "--relation=a", "--output", file)
        .succeeded();
    json("sketch describe, store", "sketch", "describe", store);
    json("sketch describe, file", "sketch", "describe", file);
    json("sketch estimate", "sketch", "estimate", "--store", store, "--output", path("s.parquet"));
    columns("sketch estimate", spark, "s.parquet");
  }

  private void workOnTensors() throws IOException {
    Path matrix = Npy.write(directory.resolve("m.npy"), List.of(2, 3), 1, 2, 3, 4, 5, 7);
    json("einsum", "einsum", "ij->i", matrix);
    json("einsum, to a file", "einsum", "ij->i", matrix, "--output", path("sums.npy"));
    json("tensor compress", "tensor", "compress", matrix, "--sizes=2,2", "--output", path("m"));
    json("tensor recover", "tensor", "recover", path("m"));
    json("tensor cp", "tensor", "cp", matrix, "--rank=1", "--output", path("cp"));
    files("tensor cp", "cp");
    Path first = Npy.write(directory.resolve("core0.npy"), List.of(1, 2, 2), 1, 2, 3, 4);
    Path last = Npy.write(directory.resolve("core1.npy"), List.of(2, 2, 1), 1, 0, 2, 1);
    json("tensor round", "tensor", "round", first, last, "--rank=1", "--output", path("train"));
    files("tensor round", "train");
  }

  private void generate(SparkSession spark) throws IOException {
    Run.of("generate", "zipf", "--rows=10", "--keys=5", "--output", path("zipf")).succeeded();
    columns("generate zipf", spark, "zipf");
    Run.of("generate", "graph", "--nodes=9", "--edges=9", "--output", path("graph")).succeeded();
    columns("generate graph", spark, "graph");
    Run.of("generate", "tpch", "--scale=0.001", "--output", path("tpch")).succeeded();
    for (String table : names("tpch")) {
      columns("generate tpch, " + table, spark, "tpch/" + table);
    }
  }

  private void json(String subject, Object... arguments) throws IOException {
    Object[] all = Stream.concat(Stream.of(arguments), Stream.of("--format=json")).toArray();
    fields(subject + ": JSON $", Run.of(all).object());
  }

  private void fields(String path, JsonNode node) {
    facts.add(path + " is " + node.getNodeType().name().toLowerCase(Locale.ROOT));
    if (node.isArray()) {
      node.forEach(element -> fields(path + "[]", element));
    }
    node.properties().forEach(field -> fields(path + "." + field.getKey(), field.getValue()));
  }

  /** With their positions, since runs of several releases append to one table. */
  private void columns(String subject, SparkSession spark, String table) {
    StructField[] columns = spark.read().parquet(path(table)).schema().fields();
    for (int at = 0; at < columns.length; at++) {
      facts.add(
          "%s: column %02d is %s %s"
              .formatted(subject, at, columns[at].name(), columns[at].dataType().sql()));
    }
  }

  private void files(String subject, String folder) throws IOException {
    names(folder).forEach(name -> facts.add(subject + ": writes " + name));
  }

  private List<String> names(String folder) throws IOException {
    try (Stream<Path> children = Files.list(directory.resolve(folder))) {
      return children
          .map(child -> child.getFileName().toString())
          .filter(name -> !name.startsWith(".") && !name.startsWith("_"))
          .toList();
    }
  }

  private String path(String name) {
    return directory.resolve(name).toString();
  }
}
