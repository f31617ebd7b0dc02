package io.einsketch.testing;

import io.einsketch.Options;
import io.einsketch.spark.EinsketchExtensions;
import java.nio.file.Path;
import java.util.UUID;
import org.apache.spark.sql.SparkSession;

/** One Spark context for all the tests of a JVM. */
public final class LocalSpark {
  /** So much room for tiny tables that most repetitions have no collision, and medians are true. */
  public static final Options ROOMY = Options.defaults().withSize(16_384).withRepetitions(9);

  /** For {@code @DisabledIf}. */
  public static final String IS_SPARK_3 = "io.einsketch.testing.LocalSpark#isSpark3";

  /** For {@code @EnabledIf}. CI names the classes that have such tests, and runs them there. */
  public static final String IS_SPARK_4_3 = "io.einsketch.testing.LocalSpark#isSpark43";

  private static final SparkSession SHARED =
      SparkSession.builder()
          .master("local[2]")
          .config("spark.ui.enabled", false)
          .config("spark.sql.shuffle.partitions", 2)
          .config(
              "spark.sql.warehouse.dir",
              Path.of("target", "warehouse-" + UUID.randomUUID()).toAbsolutePath().toString())
          .getOrCreate();

  private LocalSpark() {}

  public static boolean isSpark3() {
    return SHARED.version().startsWith("3.");
  }

  public static boolean isSpark43() {
    return SHARED.version().startsWith("4.3.");
  }

  /** A session with no views, made active for the command line to find. */
  public static SparkSession session() {
    SparkSession session = SHARED.newSession();
    SparkSession.setActiveSession(session);
    return session;
  }

  /** The same with the extension, and with a catalog and caches of its own. */
  public static SparkSession withExtension() {
    SparkSession session = Extended.SHARED.newSession();
    SparkSession.setActiveSession(session);
    return session;
  }

  private static final class Extended {
    static final SparkSession SHARED = create(LocalSpark.SHARED);

    private static SparkSession create(SparkSession plain) {
      SparkSession.clearActiveSession();
      SparkSession.clearDefaultSession();
      try {
        return SparkSession.builder().withExtensions(new EinsketchExtensions()).getOrCreate();
      } finally {
        SparkSession.setDefaultSession(plain);
      }
    }
  }

  /** Spark's own answer to a COUNT or SUM, with NULL as zero. */
  public static double answer(SparkSession spark, String sql) {
    Number answer = (Number) spark.sql(sql).first().get(0);
    return answer == null ? 0 : answer.doubleValue();
  }
}
