package io.einsketch.testing;

import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.SparkSession;

/** A user's Spark application, which knows einsketch only by its settings and its SQL. */
public final class GuardedApplication {
  private GuardedApplication() {}

  public static void main(String[] arguments) {
    SparkSession spark = SparkSession.builder().getOrCreate();
    Path folder = Path.of(arguments[0]);
    Shop.write(spark, folder);
    Shop.register(spark, folder);
    for (String sql : List.of(arguments).subList(1, arguments.length)) {
      try {
        System.out.println(spark.sql(sql).collectAsList());
      } catch (RuntimeException e) {
        System.out.println(e);
      }
    }
    spark.stop();
  }
}
