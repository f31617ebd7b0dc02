package io.einsketch.spark;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.options.SparkLine;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;

/**
 * The Java API reads Spark's plans, which a Spark Connect client does not have. Nor does it have
 * the classes of plans, so this check comes before any class that uses them is loaded.
 */
final class ClassicSession {

  private ClassicSession() {}

  static SparkSession require(SparkSession spark) {
    // Spark 3.5's client has a class of the same name as the classic session, and a client in it.
    if (Stream.of(spark.getClass().getMethods())
        .anyMatch(method -> method.getName().equals("client"))) {
      throw new BadInputException(
          "einsketch's Java API needs a classic Spark session, and this one is a Spark Connect"
              + " client. Start the server with --jars einsketch.jar --conf"
              + " spark.sql.extensions=io.einsketch.spark.EinsketchExtensions, and use the SQL"
              + " functions, as in SELECT * FROM join_size('query') or join_explain('query'). A"
              + " DataFrame can be named in the query as a temporary view. The Python package works"
              + " on Spark Connect too.");
    }
    SparkLine.running().requireSupported();
    return spark;
  }

  static <T> Dataset<T> require(Dataset<T> frame) {
    require(frame.sparkSession());
    return frame;
  }
}
