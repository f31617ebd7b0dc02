package io.einsketch.testing;

import io.einsketch.spark.EinsketchExtensions;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import scala.Function1;
import scala.runtime.BoxedUnit;

/** Sessions with Delta's and Iceberg's own connectors. */
public final class Connectors {
  private static final List<String> EXTENSIONS =
      List.of(
          "io.delta.sql.DeltaSparkSessionExtension",
          "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions");

  private Connectors() {}

  /**
   * An active session on the shared context. It takes {@code USING delta}, and its catalog {@code
   * ice} keeps the Iceberg table {@code ice.t} in the folder {@code warehouse/t}.
   */
  public static SparkSession session(Path warehouse) {
    SparkSession plain = LocalSpark.session();
    SparkSession.Builder builder = SparkSession.builder();
    builder.withExtensions(new EinsketchExtensions());
    EXTENSIONS.forEach(name -> builder.withExtensions(extension(name)));

    // Extensions apply only to a session that the builder has to create.
    SparkSession fallback = SparkSession.getDefaultSession().getOrElse(() -> plain);
    SparkSession.clearActiveSession();
    SparkSession.clearDefaultSession();
    SparkSession spark = builder.getOrCreate();
    SparkSession.setDefaultSession(fallback);
    SparkSession.setActiveSession(spark);

    spark
        .conf()
        .set("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog");
    spark.conf().set("spark.databricks.delta.snapshotPartitions", 1);
    spark.conf().set("spark.sql.catalog.ice", "org.apache.iceberg.spark.SparkCatalog");
    spark.conf().set("spark.sql.catalog.ice.type", "hadoop");
    spark.conf().set("spark.sql.catalog.ice.warehouse", warehouse.toString());
    return spark;
  }

  @SuppressWarnings("unchecked") // Spark requires this type of every extension.
  private static Function1<SparkSessionExtensions, BoxedUnit> extension(String name) {
    try {
      return (Function1<SparkSessionExtensions, BoxedUnit>)
          Class.forName(name).asSubclass(Function1.class).getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(name + " is not on the tests' class path", e);
    }
  }
}
