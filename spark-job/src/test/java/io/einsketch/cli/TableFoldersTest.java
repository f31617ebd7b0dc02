package io.einsketch.cli;

import static io.einsketch.cli.SavedTable.PAIRS;
import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables of several files, whose folders, columns and types may differ. */
@Tag("slow")
class TableFoldersTest {
  private final SparkSession spark = LocalSpark.session();
  private SavedTable table;

  @BeforeEach
  void createFolder(@TempDir Path directory) {
    table = new SavedTable(directory.resolve("env=test/a table"));
  }

  private void save(String format, String folder, String query) {
    spark
        .sql(query)
        .coalesce(1)
        .write()
        .format(format)
        .option("header", true)
        .mode("append")
        .save(table.at(folder).toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "json", "parquet", "orc"})
  void filesAtAnyDepthAreRead(String format) throws IOException {
    save(format, "", "SELECT 1 k");
    save(format, "day=2", "SELECT 10 k");
    save(format, "day=3/town=a%3Ab c+d", "SELECT 100 k");
    save(format, "late/day=4/batch", "SELECT 1000 k");
    assertThat(table.answer("SELECT SUM(k * coalesce(day, 1)) FROM t")).isEqualTo(4321);
    Run run = table.run("SELECT SUM(k) FROM t JOIN (SELECT 'a:b c+d' town) USING (town)");
    assertThat(run.object().get("estimate").asInt()).isEqualTo(100);
    assertThat(run.err()).contains("nested unevenly; day or town is NULL");
  }

  @Test
  void aFileBesidePartitionsMayHoldTheirColumnItself() throws IOException {
    save("parquet", "", "SELECT 1 k, DATE '2026-01-01' day");
    save("parquet", "day=2026-01-02", "SELECT 10 k");
    save("parquet", "day=__HIVE_DEFAULT_PARTITION__", "SELECT 100 k");
    assertThat(table.answer("SELECT SUM(k * dayofmonth(day)) FROM t")).isEqualTo(21);
  }

  @Test
  void edgesBesidePartitionsCount() throws IOException {
    table.at("old.csv").write("source,target\n1,2\n2,3\n");
    table.at("day=1/new.csv").write("source,target\n3,1\n");
    Run run = Run.of("graph", table, "--pattern=triangle", "--format=json");
    assertThat(run.object().get("estimate").asInt()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "parquet"})
  void aGlobKeepsTheColumnsOfItsFolders(String format) throws IOException {
    save(format, "year=2/month=1", "SELECT 1 k");
    save(format, "year=2/month=3", "SELECT 10 k");
    save(format, "year=5/month=4", "SELECT 100 k");
    for (String glob : List.of("year=2/month=*", "*/month={1,3}/*." + format, "year=[12]")) {
      assertThat(table.at(glob).answer("SELECT SUM(k * year * month) FROM t")).isEqualTo(62);
    }
  }

  @Test
  void aGlobGivesATensorNoFurtherColumn() throws IOException {
    table.at("part=7/m.csv").write("i,j,v\n0,0,2\n");
    table.at("part=8/m.csv").write("i,j,v\n1,1,3\n");
    Run run = Run.of("einsum", "ij->", table.at("part=*"), "--format=json");
    assertThat(run.object().get("estimate").asInt()).isEqualTo(5);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1.10 1.1", "1f 1d", "1e2 100"})
  void folderNamesThatDifferAreDifferentKeys(String keys) throws IOException {
    for (String key : keys.split(" ", -1)) {
      table.at("k=" + key + "/part.json").write("{\"v\": 1}");
    }
    assertThat(table.answer(PAIRS)).isEqualTo(2);
  }

  @Test
  void mixedFormatsAreRefusedButEmptyFilesAreNot() throws IOException {
    save("orc", "", "SELECT 1 k");
    table.at("done.txt").write("");
    table.at("next.csv._COPYING_").write("k\n");
    assertThat(table.answer(PAIRS)).isEqualTo(1);
    SavedTable stray = table.at("more.csv").write("k\n1\n");
    table.run(PAIRS).wasRefusedWith(stray + " is delimited text; a table has one format");
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void aFileWithNoEndingIsToldByItsFirstBytes(String format) throws IOException {
    save(format, "saved", "SELECT 7 k");
    try (var parts = Files.newDirectoryStream(table.at("saved").path(), "part*")) {
      table.at("hive/000000_0").write(Files.readAllBytes(parts.iterator().next()));
    }
    assertThat(table.at("hive").answer("SELECT SUM(k) FROM t")).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "parquet", "orc"})
  void aColumnThatOnlySomeFilesHaveIsNullInTheOthers(String format) throws IOException {
    save(format, "1", "SELECT 1 k, named_struct('a', 1) s");
    save(format, "2", "SELECT 10 k, 2 x, named_struct('b', 3) s");
    assertThat(table.answer("SELECT SUM(k * coalesce(x * s.b, 1)) FROM t")).isEqualTo(61);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void typesThatDifferAreWidenedOrRefusedOnUse(String format) throws IOException {
    save(format, "day=1", "SELECT 1 k, 1L f, 1.5 d, 'x' odd, 9007199254740993 big");
    save(format, "day=2", "SELECT 5000000000 K, 0.5D f, 10.25 d, 2 odd, 1D big");
    assertThat(table.answer("SELECT SUM(k * day + f + d) FROM t")).isEqualTo(10_000_000_014.25);
    assertThat(table.answer("SELECT * FROM t a JOIN t b USING (k)")).isEqualTo(2);
    table.run("SELECT * FROM t a JOIN t b USING (odd)").wasRefusedWith("odd is STRING in file:");
    table.run("SELECT * FROM t a JOIN t b USING (big)").wasRefusedWith("9007199254740993");
  }

  @Test
  void aParquetTypeThatSparkLacksMattersOnlyIfItIsUsed() throws IOException {
    MessageType schema =
        MessageTypeParser.parseMessageType(
            "message m { required int64 at (TIMESTAMP(NANOS,true)); required int32 k;"
                + " optional fixed_len_byte_array(12) span (INTERVAL); optional int32 c;"
                + " optional int32 C; }");
    SavedTable file = table.at("t.parquet");
    try (var writer =
        ExampleParquetWriter.builder(new org.apache.hadoop.fs.Path(file.toString()))
            .withType(schema)
            .build()) {
      writer.write(new SimpleGroup(schema).append("at", 1L).append("k", 1));
      writer.write(new SimpleGroup(schema).append("at", 2L).append("k", 1));
    }
    assertThat(file.answer("SELECT * FROM t a JOIN t b USING (k)")).isEqualTo(4);
    Run.of("explain", "--table=t=" + file, "--sql=SELECT * FROM t a JOIN t b USING (k)")
        .succeeded();
    String onTime = "SELECT * FROM t a JOIN t b USING (at)";
    file.run(onTime).wasRefusedWith(file + " has the column at of a type that Spark lacks");
    file.run("SELECT * FROM (SELECT DISTINCT * FROM t) JOIN range(2) ON k = id")
        .wasRefusedWith(file + " has ");
    spark.conf().set("spark.sql.legacy.parquet.nanosAsLong", true);
    assertThat(file.answer(onTime)).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void aFileThatIsCutOffIsNamed(String format) throws IOException {
    save(format, "", "SELECT 1 k");
    SavedTable broken = table.at("z." + format).write("PAR1 and nothing more");
    table.run(PAIRS).wasRefusedWith(broken + " is not a whole");
  }
}
