package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.testing.Chain;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The built jar, under Spark's own SparkSubmit with executor processes. */
class SparkSubmitIT {
  private static final String JAR = System.getProperty("einsketch.jar");
  private static final Path SPARK_HOME = Path.of(System.getProperty("einsketch.sparkHome"));

  @TempDir Path directory;

  @Test
  void theJarHoldsOnlyOurPackages() throws IOException {
    try (JarFile jar = new JarFile(JAR)) {
      assertThat(jar.stream().map(JarEntry::getName).filter(name -> name.endsWith(".class")))
          .isNotEmpty()
          .allMatch(name -> name.startsWith("io/einsketch/") && !name.contains("apache/spark"));
    }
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
            "spark.ui.enabled=false",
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
  void aNightlyJobRunsOnACluster() throws Exception {
    Files.writeString(
        Files.createDirectories(directory.resolve("tables")).resolve("orders.csv"),
        "user_id,day\n1,2026-03-01\n1,2026-03-01\n2,2026-03-01\n1,2026-03-02\n");
    Files.writeString(
        directory.resolve("tables/clicks.csv"),
        "user_id,day\n1,2026-03-01\n1,2026-03-01\n1,2026-03-01\n");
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
  }

  @Test
  void oneSettingBringsTheFunctionsToACluster() throws Exception {
    String output =
        submit(
            "--master",
            "local-cluster[2,1,1024]",
            "--conf",
            "spark.ui.enabled=false",
            "--conf",
            "spark.sql.extensions=io.einsketch.spark.EinsketchExtensions",
            JAR,
            "estimate",
            "--format=json",
            "--sql=SELECT SUM(e.estimate) FROM (SELECT join_sketch_estimate(join_sketch_agg(id %"
                + " 2), join_sketch_agg(id)) AS e FROM range(0, 10, 1, 3)) CROSS JOIN range(1)");
    assertThat(new ObjectMapper().readTree(output).get("estimate").asDouble()).isEqualTo(10);
  }

  private static List<String> sparkSubmit() {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "@" + Path.of(System.getProperty("einsketch.conf"), "jvm.options"),
        "-cp",
        SPARK_HOME.resolve("jars") + File.separator + "*",
        "org.apache.spark.deploy.SparkSubmit");
  }

  private String submit(String... arguments) throws Exception {
    return run(Stream.concat(sparkSubmit().stream(), Stream.of(arguments)).toList());
  }

  private String run(List<String> command) throws Exception {
    Files.writeString(SPARK_HOME.resolve("RELEASE"), "");
    Path out = directory.resolve("out");
    Path err = directory.resolve("err");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().put("SPARK_HOME", SPARK_HOME.toString());
    builder.environment().put("SPARK_SCALA_VERSION", System.getProperty("einsketch.scalaVersion"));
    Process process = builder.start();
    try {
      assertThat(process.waitFor(5, TimeUnit.MINUTES)).as("finished in time").isTrue();
    } finally {
      process.descendants().forEach(ProcessHandle::destroy);
      process.destroy();
    }
    assertThat(process.exitValue()).as(Files.readString(err)).isZero();
    assertThat(Files.readString(err)).doesNotContain(" INFO ");
    return Files.readString(out);
  }
}
