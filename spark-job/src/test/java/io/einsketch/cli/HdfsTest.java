package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.LocalSpark;
import java.io.File;
import java.io.IOException;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Writing and replacing on a real HDFS, whose renames are not those of the local file system. */
@Tag("slow")
class HdfsTest {
  private static final String JOIN = "--sql=SELECT COUNT(*) FROM t a JOIN t b USING (k)";
  private static MiniDFSCluster cluster;

  private final SparkSession spark = LocalSpark.session();

  @BeforeAll
  static void start(@TempDir File directory) throws IOException {
    cluster = new MiniDFSCluster.Builder(new Configuration(), directory).build();
  }

  @AfterAll
  static void stop() {
    cluster.shutdown();
  }

  private static String at(String name) {
    return cluster.getURI() + "/" + name;
  }

  private static Stream<String> names(String folder) throws IOException {
    return Stream.of(cluster.getFileSystem().listStatus(new Path(at(folder))))
        .map(FileStatus::getPath)
        .map(Path::getName);
  }

  @Test
  void aRunningTotalIsReplacedInPlace() throws IOException {
    spark.range(50).toDF("k").createOrReplaceTempView("t");
    String total = at("files/total");
    Run.of("sketch", "build", JOIN, "--relation=a", "--output", total).succeeded();
    Run.of("sketch", "build", JOIN, "--relation=a", "--where=k < 5", "--output", at("files/day"))
        .succeeded();
    Run.of("sketch", "merge", at("files/*"), "--output", total).succeeded();

    assertThat(Run.of("sketch", "describe", total, "--format=json").object().get("rows").asInt())
        .isEqualTo(55);
    assertThat(names("files")).containsExactly("day", "total");
  }

  @Test
  void aNightlyJobReadsAndWritesThere() throws IOException {
    spark.range(6).selectExpr("1 AS k", "id").write().option("header", true).csv(at("tables/t"));
    for (int attempt = 0; attempt < 2; attempt++) {
      Run.of(
              "sketch",
              "build",
              JOIN,
              "--tables",
              at("tables"),
              "--store",
              at("store"),
              "--label=monday")
          .succeeded();
      Run.of("sketch", "estimate", "--store", at("store"), "--output", at("log.parquet"))
          .succeeded();
    }

    assertThat(names("store/relation=a")).hasSize(1);
    assertThat(spark.read().parquet(at("log.parquet")).select("estimate").collectAsList())
        .extracting(row -> row.getDouble(0))
        .containsExactly(36.0, 36.0);
  }
}
