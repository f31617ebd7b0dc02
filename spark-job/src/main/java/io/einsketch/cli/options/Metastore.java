package io.einsketch.cli.options;

import java.io.File;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkConf;
import org.apache.spark.deploy.SparkHadoopUtil;
import org.apache.spark.sql.SparkSession;

/** Whether tables are looked up in a Hive metastore, which spark-submit alone does not do. */
public final class Metastore {
  private static final String CATALOG = "spark.sql.catalogImplementation";
  private static final String HIVE = "hive";
  private static final String HIVE_SUPPORT =
      "org/apache/spark/sql/hive/HiveSessionStateBuilder.class";

  private Metastore() {}

  /** Spark's downloads all have Hive, which without a metastore would create one in this folder. */
  public static void useIfPresent(SparkConf conf) {
    if (sparkHasHive() && isConfigured(conf)) {
      conf.setIfMissing(CATALOG, HIVE);
    }
  }

  private static boolean sparkHasHive() {
    return isOnClassPath(HIVE_SUPPORT);
  }

  private static boolean isConfigured(SparkConf conf) {
    Configuration hadoop = SparkHadoopUtil.get().newConfiguration(conf);
    return isOnClassPath("hive-site.xml")
        || new File("metastore_db").isDirectory()
        || Stream.of(
                "hive.metastore.uris",
                "hive.metastore.client.factory.class",
                "javax.jdo.option.ConnectionURL")
            .anyMatch(key -> !hadoop.getTrimmed(key, "").isEmpty() || conf.contains(key));
  }

  private static boolean isOnClassPath(String resource) {
    return Thread.currentThread().getContextClassLoader().getResource(resource) != null;
  }

  /** What to set when a table is not in the catalog. */
  static String advice(SparkSession spark) {
    SparkConf conf = spark.sparkContext().getConf();
    String locate =
        "hive-site.xml in Spark's conf folder (in cluster mode, in --files), or --conf"
            + " spark.hadoop.hive.metastore.uris=thrift://HOST:9083";
    String hive;
    if (conf.get(CATALOG, "").equals(HIVE)) {
      hive = "The Hive metastore was searched too: write DATABASE.TABLE, or check " + locate;
    } else if (!sparkHasHive()) {
      hive = "For a Hive metastore, use the spark-submit of a Spark that has Hive, with " + locate;
    } else if (conf.contains(CATALOG)) {
      hive = "For a Hive metastore, set " + CATALOG + "=hive";
    } else {
      hive = "For a Hive metastore, give spark-submit " + locate;
    }
    return hive + ". For another catalog, set spark.sql.catalog.NAME and write NAME.DATABASE.TABLE";
  }
}
