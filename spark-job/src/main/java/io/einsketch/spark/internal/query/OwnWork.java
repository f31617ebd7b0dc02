package io.einsketch.spark.internal.query;

import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/**
 * Marks the plans and jobs that are einsketch's own, which a session neither guards nor reorders.
 * The mark is a local property, since Spark hands those on to the threads of a query.
 */
public final class OwnWork {
  private static final String PROPERTY = "einsketch.ownWork";

  private OwnWork() {}

  public static boolean isUnderWay(SparkSession spark) {
    return spark.sparkContext().getLocalProperty(PROPERTY) != null;
  }

  public static <T> T run(SparkSession spark, Supplier<T> work) {
    return withProperty(spark, PROPERTY, "true", work);
  }

  /** Gives the jobs a description in Spark's UI. */
  public static <T> T run(SparkSession spark, String description, Supplier<T> work) {
    return withProperty(spark, "spark.job.description", description, () -> run(spark, work));
  }

  private static <T> T withProperty(
      SparkSession spark, String name, String value, Supplier<T> work) {
    String before = spark.sparkContext().getLocalProperty(name);
    spark.sparkContext().setLocalProperty(name, value);
    try {
      return work.get();
    } finally {
      spark.sparkContext().setLocalProperty(name, before);
    }
  }
}
