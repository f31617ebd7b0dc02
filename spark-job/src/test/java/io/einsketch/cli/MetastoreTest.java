package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.cli.options.Metastore;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.SparkConf;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetastoreTest {
  private static final String CATALOG = "spark.sql.catalogImplementation";

  @TempDir Path classes;

  @ParameterizedTest
  @CsvSource({
    "true, true, , hive",
    "true, false, spark.hadoop.hive.metastore.uris=thrift://localhost:1, hive",
    "true, false, spark.hive.metastore.uris=thrift://localhost:1, hive",
    "true, false, spark.hadoop.javax.jdo.option.ConnectionURL=jdbc:derby:memory:m, hive",
    "true, false, , unset",
    "false, true, , unset",
    "true, true, spark.sql.catalogImplementation=in-memory, in-memory"
  })
  void hiveIsChosenIfSparkHasItAndKnowsOfAMetastore(
      boolean hasHive, boolean hasSite, String setting, String catalog) throws IOException {
    if (hasHive) {
      Path folder = Files.createDirectories(classes.resolve("org/apache/spark/sql/hive"));
      Files.createFile(folder.resolve("HiveSessionStateBuilder.class"));
    }
    if (hasSite) {
      Files.writeString(classes.resolve("hive-site.xml"), "<configuration/>");
    }
    SparkConf conf = new SparkConf(false);
    if (setting != null) {
      conf.set(setting.split("=", 2)[0], setting.split("=", 2)[1]);
    }
    ClassLoader usual = Thread.currentThread().getContextClassLoader();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()}, usual)) {
      Thread.currentThread().setContextClassLoader(loader);
      Metastore.useIfPresent(conf);
    } finally {
      Thread.currentThread().setContextClassLoader(usual);
    }
    assertThat(conf.get(CATALOG, "unset")).isEqualTo(catalog);
  }

  @Test
  void aMissingTableComesWithWhatToSet() {
    LocalSpark.session();
    assertThat(Run.of("estimate", "--sql=SELECT * FROM sales.orders").err())
        .contains("a Spark that has Hive", "hive.metastore.uris", "spark.sql.catalog.NAME");
  }
}
