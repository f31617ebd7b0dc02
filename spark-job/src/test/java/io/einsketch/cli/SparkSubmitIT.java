package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.testing.Chain;
import io.einsketch.testing.GuardedApplication;
import io.einsketch.testing.Shop;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The built jar, under Spark's own SparkSubmit with executor processes. */
@Tag("slow")
class SparkSubmitIT {
  private static final String JAR = System.getProperty("einsketch.jar");
  private static final Path SPARK_HOME = Path.of(System.getenv("SPARK_HOME"));

  private static final String EXTENSION =
      "spark.sql.extensions=io.einsketch.spark.EinsketchExtensions";

  @TempDir Path directory;

  @Test
  void theJarHoldsOnlyOurPackages() throws IOException {
    try (JarFile jar = new JarFile(JAR)) {
      assertThat(jar.stream().map(JarEntry::getName).filter(name -> name.endsWith(".class")))
          .isNotEmpty()
          .allMatch(name -> name.startsWith("io/einsketch/") && !name.contains("apache/spark"));
    }
  }

  /** Shading renames the generator's classes, which only a run of the jar can show to be safe. */
  @Test
  void theJarGeneratesTpcds() throws Exception {
    submit("--master", "local[2]", JAR, "generate", "tpcds", "--scale=0.01", "--output=tpcds");
    assertThat(directory.resolve("tpcds").toFile().listFiles())
        .hasSize(24)
        .allMatch(table -> Files.exists(table.toPath().resolve("_SUCCESS")));
  }

  static Stream<Arguments> runs() {
    return Stream.of(
        Arguments.of(Method.CONVOLUTION, "JavaSerializer"),
        Arguments.of(Method.RECURSIVE, "JavaSerializer"),
        Arguments.of(Method.AUTO, "KryoSerializer"));
  }

  @ParameterizedTest
  @MethodSource("runs")
  void aClusterGivesTheKernelsEstimate(Method method, String serializer) throws Exception {
    Chain chain = new Chain();
    chain.write(directory.resolve("tables"), 7);

    String output =
        submit(
            "--master",
            "local-cluster[2,1,1024]",
            "--conf",
            "spark.serializer=org.apache.spark.serializer." + serializer,
            "--conf",
            "spark.kryo.registrationRequired=true",
            JAR,
            "estimate",
            "--tables=tables",
            "--sql=" + Chain.SQL,
            "--method=" + method,
            "--size=128",
            "--format=json");

    Estimate expected = chain.inMemory(Options.defaults().withMethod(method).withSize(128));
    assertThat(output).hasLineCount(1);
    assertThat(new ObjectMapper().readTree(output).get("estimate").asDouble())
        .isCloseTo(expected.value(), withinPercentage(1e-7));
  }

  @Test
  void groupsOfTextTablesNeedNoClassRegisteredWithKryo() throws Exception {
    Files.writeString(directory.resolve("t.csv"), "k,g\n1,x\n1,x\n2,y\n");
    JsonNode result =
        estimateLocally(
            "--conf spark.serializer=org.apache.spark.serializer.KryoSerializer --conf"
                + " spark.kryo.registrationRequired=true",
            "--table=t=t.csv",
            "--sql=SELECT g, COUNT(*) FROM t JOIN range(0, 40, 1, 40) ON k = id GROUP BY g");
    assertThat(result.get("groups").findValuesAsText("estimate")).containsExactly("2", "1");
  }

  /** Sixteen partitions send 2.5 MiB each, since fractional weights do not pack. */
  @Test
  void summariesAreMergedUntilTheDriverMayReceiveThem() throws Exception {
    JsonNode result =
        estimateLocally(
            "--conf spark.driver.maxResultSize=12m",
            "--method=correlation",
            "--size=65536",
            "--sql=SELECT SUM(a.id / 3) FROM range(0, 3200000, 1, 16) a JOIN range(3200000) b USING"
                + " (id)");
    assertThat(3_200_000.0 * 3_199_999 / 6)
        .isBetween(result.get("lower").asDouble(), result.get("upper").asDouble());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "range(3000000) a JOIN range(3000000) b ON xxhash64(a.id) = xxhash64(b.id)",
        "(SELECT id x, id y FROM range(3000000)) a JOIN (SELECT id y, id z FROM range(3000000)) b"
            + " USING (y) JOIN (SELECT id z, id x FROM range(3000000)) c USING (z, x)"
      })
  void growthStopsAtWhatTheHeapHolds(String join) throws Exception {
    JsonNode result =
        estimateLocally(
            "-Xmx600m", "--relative-error=0.0001", "--size=16384", "--sql=SELECT * FROM " + join);
    assertThat(result.get("reason").asText()).contains("stopped at what the heap holds");
    assertThat(3_000_000.0)
        .isBetween(result.get("lower").asDouble(), result.get("upper").asDouble());
  }

  @Test
  void aCheckFindsOneDuplicateAmongKeysThatOutgrowTheHeap() throws Exception {
    JsonNode result =
        askLocally(
            "-Xmx600m",
            "check",
            "--sql=SELECT * FROM (SELECT xxhash64(id) AS k FROM range(0, 25000000, 1, 2)) a JOIN"
                + " (SELECT xxhash64(id % 25000000) AS k FROM range(0, 25000001, 1, 2)) b USING"
                + " (k)");
    assertThat(result.at("/joins/0/rows").asLong()).isEqualTo(25_000_001);
  }

  private JsonNode estimateLocally(String settings, String... arguments) throws Exception {
    return askLocally(settings, "estimate", arguments);
  }

  /** Takes options of the JVM or of SparkSubmit, and then a command with its own. */
  private JsonNode askLocally(String settings, String question, String... arguments)
      throws Exception {
    List<String> command = new ArrayList<>(sparkSubmit());
    command.addAll(settings.startsWith("-X") ? 1 : command.size(), List.of(settings.split(" ")));
    command.addAll(List.of("--master", "local[2]", JAR, question, "--format=json"));
    command.addAll(List.of(arguments));
    return new ObjectMapper().readTree(run(command));
  }

  @ParameterizedTest
  @ValueSource(strings = {"sample", "correlation"})
  void aNightlyJobRunsOnAClusterAndKeepsTheMethodOfAnOlderStore(String expected) throws Exception {
    Files.writeString(
        Files.createDirectories(directory.resolve("tables")).resolve("orders.csv"),
        "user_id,day\n1,2026-03-01\n1,2026-03-01\n2,2026-03-01\n1,2026-03-02\n");
    Files.writeString(
        directory.resolve("tables/clicks.csv"),
        "user_id,day\n1,2026-03-01\n1,2026-03-01\n1,2026-03-01\n");
    if (expected.equals("sample")) {
      submit(
          "--master",
          "local[1]",
          JAR,
          "sketch",
          "build",
          "--tables=tables",
          "--store=store",
          "--label=2026-03-01",
          "--where=false",
          "--method=sample",
          "--sql=SELECT COUNT(*) FROM orders JOIN clicks USING (user_id)");
    }
    Path submit =
        Files.writeString(
            directory.resolve("spark-submit"),
            sparkSubmit().stream()
                .map(word -> "'" + word + "'")
                .collect(
                    Collectors.joining(
                        " ", "#!/bin/sh\nexec ", " --master 'local-cluster[2,1,1024]' \"$@\"\n")));
    assertThat(submit.toFile().setExecutable(true)).isTrue();
    String output =
        run(
            List.of(
                "env",
                "SPARK_SUBMIT=" + submit,
                "EINSKETCH_JAR=" + JAR,
                Path.of(System.getProperty("einsketch.conf"), "nightly.sh").toString(),
                "tables",
                "store",
                "2026-03-01"));
    assertThat(new ObjectMapper().readTree(output).get("estimate").asDouble()).isEqualTo(6);
    assertThat(new ObjectMapper().readTree(output).get("method").asText()).isEqualTo(expected);
  }

  @Test
  void oneSettingBringsTheFunctionsToACluster() throws Exception {
    String output =
        submit(
            "--master",
            "local-cluster[2,1,1024]",
            "--conf",
            EXTENSION,
            JAR,
            "estimate",
            "--format=json",
            "--sql=SELECT SUM(e.estimate) FROM (SELECT join_sketch_estimate(join_sketch_agg(id %"
                + " 2), join_sketch_agg(id)) AS e FROM range(0, 10, 1, 3)) CROSS JOIN range(1)");
    assertThat(new ObjectMapper().readTree(output).get("estimate").asDouble()).isEqualTo(10);
  }

  /**
   * The command for an application of a user's, which prints the rows or the error of each
   * statement.
   */
  private List<String> application(String master, List<String> settings, String... statements)
      throws Exception {
    List<String> command = new ArrayList<>(sparkSubmit());
    command.addAll(List.of("--master", master, "--jars", JAR, "--conf", EXTENSION));
    settings.forEach(setting -> command.addAll(List.of("--conf", "spark.einsketch." + setting)));
    command.addAll(
        List.of(
            "--class", GuardedApplication.class.getName(), applicationJar(), directory.toString()));
    command.addAll(List.of(statements));
    return command;
  }

  private String applicationJar() throws Exception {
    String application = directory.resolve("application.jar").toString();
    Path classes = Path.of(Shop.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    ToolProvider.findFirst("jar")
        .orElseThrow()
        .run(
            System.out,
            System.err,
            "cf",
            application,
            "-C",
            classes.toString(),
            "io/einsketch/testing");
    return application;
  }

  /** The notes take a gigabyte, and their files about a megabyte. */
  @Test
  void aSideThatWouldFillTheHeapIsNotBroadcast() throws Exception {
    List<String> command =
        application(
            "local[2]",
            List.of("optimize.enabled=true"),
            "CREATE TABLE notes USING parquet AS SELECT id, repeat(id % 10, 5000) AS text FROM"
                + " range(200000)",
            "SELECT MAX(length(text) + id) FROM range(3000000) JOIN notes USING (id)");
    command.add(1, "-Xmx700m");
    assertThat(runAnyProgram(command).lines()).containsExactly("[]", "[[204999]]");
  }

  @Test
  void settingsAloneGuardAndReorderOnACluster() throws Exception {
    List<String> command =
        application(
            "local-cluster[2,1,1024]",
            List.of("guard.maxRows=1e5", "reorder.enabled=true"),
            "SELECT count(*) FROM (%s)".formatted(Shop.HEALTHY),
            Shop.RUNAWAY,
            "SELECT * FROM (SELECT DISTINCT * FROM sales) JOIN customers ON day BETWEEN town - 1"
                + " AND town",
            // In Spark's order, the guard would stop the first join.
            "SELECT count(*) FROM sales a JOIN sales b USING (day) JOIN products p ON p.product ="
                + " a.customer JOIN products q ON q.product = b.customer WHERE p.shelf = 1 AND"
                + " q.shelf = 1",
            "SELECT estimate FROM join_size('%s')".formatted(Shop.RUNAWAY));
    String output = runAnyProgram(command);
    int[] salesByDay = new int[7];
    IntStream.range(0, 20_000)
        .filter(id -> id % 1000 < 49 && id % 10 == 5)
        .forEach(id -> salesByDay[id % 7]++);
    int pairsOfOneDay = IntStream.of(salesByDay).map(sales -> sales * sales).sum();
    assertThat(output.lines())
        .satisfiesExactly(
            line -> assertThat(line).isEqualTo("[[20000]]"),
            line ->
                assertThat(line)
                    .contains("JoinTooLargeException", "218,000 rows", "0 is in 2,000 rows"),
            line -> assertThat(line).contains("JoinTooLargeException"),
            line -> assertThat(line).isEqualTo("[[%d]]".formatted(pairsOfOneDay)),
            line -> assertThat(line).isEqualTo("[[218000.0]]"));
  }

  /**
   * Ctrl-C's own signal is ignored by a build that runs in the background; this one takes its path.
   */
  @Test
  void aSignalLeavesNoPartialOutput() throws Exception {
    Path output = Files.createDirectory(directory.resolve("generated"));
    Process process =
        start(
            Stream.concat(
                    sparkSubmit().stream(),
                    Stream.of(
                        "--master",
                        "local[1]",
                        JAR,
                        "generate",
                        "zipf",
                        "--rows=100000000000",
                        "--output",
                        output + "/t"))
                .toList());
    try {
      while (process.isAlive() && output.toFile().list().length == 0) {
        Thread.sleep(100);
      }
      Thread.sleep(2000);
      assertThat(process.isAlive()).as(Files.readString(directory.resolve("err"))).isTrue();
      process.destroy();
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroyForcibly();
    }
    assertThat(output).isEmptyDirectory();
    assertThat(Files.readString(directory.resolve("err"))).doesNotContain("\tat ");
  }

  @Test
  void relocatedLibrariesWorkInTheJar() throws Exception {
    Files.writeString(directory.resolve("a.tns"), "1 1 1 2.0\n2 1 1 4.0\n1 2 1 3.0\n2 2 1 6.0\n");
    String output =
        submit(
            "--master",
            "local-cluster[1,1,1024]",
            JAR,
            "tensor",
            "cp",
            "a.tns",
            "--rank=1",
            "--format=json");
    assertThat(new ObjectMapper().readTree(output).get("relativeError").asDouble())
        .isLessThan(1e-7);
  }

  private static List<String> sparkSubmit() {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "@" + Path.of(System.getProperty("einsketch.conf"), "jvm.options"),
        "-XX:TieredStopAtLevel=1",
        "-cp",
        SPARK_HOME.resolve("jars") + File.separator + "*",
        "org.apache.spark.deploy.SparkSubmit",
        "--conf",
        "spark.ui.enabled=false");
  }

  private String submit(String... arguments) throws Exception {
    return run(Stream.concat(sparkSubmit().stream(), Stream.of(arguments)).toList());
  }

  private Process start(List<String> command) throws IOException {
    Files.writeString(SPARK_HOME.resolve("RELEASE"), "");
    Path out = directory.resolve("out");
    Path err = directory.resolve("err");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    return builder.start();
  }

  /** Our own command line also keeps Spark quiet. */
  private String run(List<String> command) throws Exception {
    String output = runAnyProgram(command);
    assertThat(Files.readString(directory.resolve("err"))).doesNotContain(" INFO ");
    return output;
  }

  private String runAnyProgram(List<String> command) throws Exception {
    Path out = directory.resolve("out");
    Path err = directory.resolve("err");
    Process process = start(command);
    try {
      assertThat(process.waitFor(5, TimeUnit.MINUTES)).as("finished in time").isTrue();
    } finally {
      process.descendants().forEach(ProcessHandle::destroy);
      process.destroy();
    }
    assertThat(process.exitValue()).as(Files.readString(err)).isZero();
    return Files.readString(out);
  }
}
