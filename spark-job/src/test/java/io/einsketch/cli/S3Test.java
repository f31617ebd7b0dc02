package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Through Hadoop's S3A, on a local moto server. Each request that changes an object is a step. */
@Tag("slow")
@EnabledIfSystemProperty(named = "einsketch.moto", matches = ".+")
class S3Test extends RemoteFiles {
  private static Process server;
  private static PrintWriter orders;
  private static BufferedReader answers;
  private static String endpoint;

  @BeforeAll
  static void start() throws Exception {
    Path script = Path.of(S3Test.class.getResource("/s3_server.py").toURI());
    server =
        new ProcessBuilder(System.getProperty("einsketch.moto"), script.toString())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    orders = new PrintWriter(server.outputWriter(UTF_8), true);
    answers = server.inputReader(UTF_8);
    endpoint = "http://127.0.0.1:" + Integer.parseInt(answers.readLine());
  }

  @AfterAll
  static void stop() {
    server.destroy();
  }

  /** With these credentials alone, the client looks for none elsewhere. */
  @BeforeEach
  void connect() {
    Map.of(
            "endpoint", endpoint,
            "endpoint.region", "us-east-1",
            "path.style.access", "true",
            "aws.credentials.provider", "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
            "access.key", "test",
            "secret.key", "test")
        .forEach((name, value) -> spark.conf().set("fs.s3a." + name, value));
  }

  @Override
  String root() {
    return "s3a://lake";
  }

  @Override
  boolean kills(int steps, Runnable work) throws IOException {
    allow(steps);
    work.run();
    return allow(Integer.MAX_VALUE) < 0;
  }

  /** Gives the steps that were left. */
  private static int allow(int steps) throws IOException {
    orders.println(steps);
    return Integer.parseInt(answers.readLine());
  }
}
