package io.einsketch.spark.internal.options;

import io.einsketch.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.Properties;

/**
 * A line of Spark's releases, such as 4.1, on one of Scala's. This class uses no other of Spark's
 * than the one with its version, so it works where the rest of the jar would not.
 */
public record SparkLine(String spark, String scalaLine) {
  /** The build fills in what this jar is for. */
  private static final Properties KNOWN = load();

  public static SparkLine running() {
    return new SparkLine(
        lineOf(org.apache.spark.package$.MODULE$.SPARK_VERSION()),
        lineOf(scala.util.Properties.versionNumberString()));
  }

  public void requireSupported() {
    String lines = KNOWN.getProperty("spark");
    if (!List.of(lines.split(", ", -1)).contains(spark)
        || !KNOWN.getProperty("scala").equals(scalaLine)) {
      throw new BadInputException(
          "this jar of einsketch is for Spark %s with Scala %s, and not for Spark %s with Scala %s; there is one jar for Spark 3.5 with Scala 2.12, and one for Spark 4.0 to 4.3"
              .formatted(lines, KNOWN.getProperty("scala"), spark, scalaLine));
    }
  }

  /** The Maven coordinates of the connector for a format, such as delta, if this line has one. */
  public Optional<String> connector(String format) {
    return Optional.ofNullable(KNOWN.getProperty(spark + "." + format));
  }

  private static String lineOf(String version) {
    return version.replaceFirst("^(\\d+\\.\\d+).*", "$1");
  }

  private static Properties load() {
    try (InputStream in = SparkLine.class.getResourceAsStream("spark-lines.properties")) {
      Properties known = new Properties();
      known.load(in);
      return known;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
