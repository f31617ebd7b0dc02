package io.einsketch.spark.internal.input.table;

import io.einsketch.spark.internal.files.Listing;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.options.SparkLine;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;

/** The table formats whose log says which files count, and the libraries that read them. */
public enum Connector {
  DELTA("a Delta table", "org.apache.spark.sql.delta.sources.DeltaDataSource"),
  HUDI("a Hudi table", "org.apache.hudi.DefaultSource"),
  ICEBERG("an Iceberg table", "org.apache.iceberg.spark.source.IcebergSource");

  private static final String DELTA_EXTENSION = "io.delta.sql.DeltaSparkSessionExtension";
  private static final String SESSION_CATALOG = "spark.sql.catalog.spark_catalog";
  private static final String DELTA_CATALOG = "org.apache.spark.sql.delta.catalog.DeltaCatalog";

  /** Spark has these, and fails to fetch their parts if a Maven build has left only their POMs. */
  private static final String IN_SPARK =
      "org.apache.hadoop:hadoop-client-runtime,org.apache.parquet:parquet-hadoop";

  private final String kind;
  private final String sourceClass;

  Connector(String kind, String sourceClass) {
    this.kind = kind;
    this.sourceClass = sourceClass;
  }

  /** Adds the settings that a connector on the class path needs before the session starts. */
  public static void configure(SparkConf conf) {
    if (DELTA.isOnClassPath()) {
      conf.setIfMissing(SESSION_CATALOG, DELTA_CATALOG);
      ExtensionSetting.add(conf, DELTA_EXTENSION);
    }
  }

  /** The format of the table whose top folder this is. */
  static Optional<Connector> ofFolder(Location folder) {
    return Stream.of(values()).filter(connector -> connector.hasLogIn(folder)).findFirst();
  }

  private boolean hasLogIn(Location folder) {
    return switch (this) {
      case DELTA -> folder.child("_delta_log").isFolder();
      case HUDI -> folder.child(".hoodie").isFolder();
      case ICEBERG -> folder.child("metadata").isFolder() && !icebergVersions(folder).isEmpty();
    };
  }

  static List<String> icebergVersions(Location table) {
    return Listing.names(table.child("metadata")).stream()
        .filter(Connector::isIcebergVersion)
        .toList();
  }

  static boolean isIcebergVersion(String fileName) {
    return fileName.matches("(v\\d+|\\d+-[\\p{XDigit}-]+)(\\.gz)?\\.metadata\\.json(\\.gz)?");
  }

  /** With its article. */
  String kind() {
    return kind;
  }

  /** What the user has to do before this session can read the format. */
  Optional<String> missingStep(SparkSession spark) {
    if (!isOnClassPath()) {
      return Optional.of(howToAdd(SparkLine.running()));
    }
    // Without its extension, which also adds this function, Delta ignores deletion vectors.
    if (this == DELTA
        && (!spark.catalog().functionExists("table_changes")
            || spark.conf().getOption(SESSION_CATALOG).isEmpty())) {
      return Optional.of(
          "start Spark with --conf %s=%s --conf %s=%s"
              .formatted(ExtensionSetting.NAME, DELTA_EXTENSION, SESSION_CATALOG, DELTA_CATALOG));
    }
    return Optional.empty();
  }

  private String howToAdd(SparkLine line) {
    String settings =
        switch (this) {
          case DELTA -> " --conf spark.jars.excludes=" + IN_SPARK;
          case HUDI -> " --conf spark.serializer=org.apache.spark.serializer.KryoSerializer";
          case ICEBERG -> "";
        };
    return line.connector(format())
            .map("add its connector with --packages "::concat)
            .orElseGet(() -> elsewhere(line))
        + settings;
  }

  private String elsewhere(SparkLine line) {
    SparkLine other = this == HUDI ? new SparkLine("3.5", "2.12") : new SparkLine("4.1", "2.13");
    return "einsketch knows of no connector for Spark %s, so use Spark %s%s with --packages %s"
        .formatted(
            line.spark(),
            other.spark(),
            this == HUDI ? " (for the launcher, set EINSKETCH_SPARK=3.5)" : "",
            other.connector(format()).orElseThrow());
  }

  /** As Spark's reader names it. */
  String format() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Spark puts --packages and --jars in the thread's class loader. */
  private boolean isOnClassPath() {
    String resource = sourceClass.replace('.', '/') + ".class";
    return Thread.currentThread().getContextClassLoader().getResource(resource) != null;
  }
}
