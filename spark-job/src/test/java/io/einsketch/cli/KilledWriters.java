package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchException;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.spark.JoinDefinition;
import io.einsketch.spark.JoinSize;
import io.einsketch.spark.SketchStore;
import io.einsketch.spark.internal.files.Listing;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.NpyFolder;
import io.einsketch.spark.internal.files.Output;
import io.einsketch.spark.internal.files.OwnApplication;
import io.einsketch.spark.internal.files.ResultTable;
import io.einsketch.spark.internal.store.SketchFiles;
import io.einsketch.stored.JoinSketch;
import io.einsketch.tensor.Tensor;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Kills each kind of writer at each step in turn, on the file system of a subclass. */
abstract class KilledWriters {
  static final String SQL = "SELECT COUNT(*) FROM t a JOIN t b USING (k)";

  final SparkSession spark = LocalSpark.session();
  private JoinDefinition join;

  abstract String root();

  /**
   * Does the work, with no change to any file after so many steps. Tells whether it needed more.
   */
  abstract boolean kills(int steps, Runnable work) throws IOException;

  @BeforeEach
  void defineJoin() {
    spark.range(12).toDF("k").createOrReplaceTempView("t");
    join = JoinDefinition.of(spark, SQL, Options.defaults().withSize(64));
  }

  JoinSketch sketch(int rows) {
    return join.sketch("a", spark.range(rows).toDF("k"));
  }

  private interface Step {
    void in(String folder) throws IOException;
  }

  /** Each time in a new folder, until the writer lives to its end. */
  private void killAtEachStep(Step before, Consumer<String> writer, Step after) throws IOException {
    boolean killed = true;
    for (int steps = 0; killed; steps++) {
      String folder = root() + "/" + UUID.randomUUID() + "/";
      before.in(folder);
      AtomicReference<Exception> failure = new AtomicReference<>();
      killed = kills(steps, () -> failure.set(catchException(() -> writer.accept(folder))));
      if (!killed) {
        assertThat(failure.get()).isNull();
        assertThat(steps).isGreaterThan(1);
      }
      after.in(folder);
    }
  }

  Location at(String name) {
    return Location.of(spark, name);
  }

  /** Pages, tensors and definitions are all written so. */
  @Test
  void anyReaderFindsTheOldFileOrTheNew() throws IOException {
    List<String> seen = new ArrayList<>();
    killAtEachStep(
        folder -> Output.write(at(folder + "page"), "old page".getBytes(ISO_8859_1)),
        folder -> Output.write(at(folder + "page"), "new page".getBytes(ISO_8859_1)),
        folder -> seen.add(new String(at(folder + "page").head(100), ISO_8859_1)));
    assertThat(seen).containsOnly("old page", "new page").endsWith("new page");
  }

  @Test
  void resultsAreAddedWholeOrNotAtAll() throws IOException {
    Estimate twelve = JoinSize.of(spark, SQL).estimate();
    Consumer<String> writer =
        folder ->
            new ResultTable(at(folder + "log.json"))
                .add("a", twelve)
                .add("b", twelve)
                .append(spark);
    List<Long> seen = new ArrayList<>();
    killAtEachStep(
        writer::accept, writer, folder -> seen.add(spark.read().text(folder + "log.json").count()));
    assertThat(seen).containsOnly(2L, 4L).endsWith(4L);
  }

  /** What Spark hands to the file systems in an application of YARN's. */
  SketchFiles filesIn(String application) {
    SparkConf own = new SparkConf(false).set("spark.yarn.app.id", application);
    OwnApplication.mark(own);
    Configuration conf = spark.sessionState().newHadoopConf();
    Stream.of(own.getAllWithPrefix("spark.hadoop."))
        .forEach(pair -> conf.set(pair._1(), pair._2()));
    return new SketchFiles(conf);
  }

  static void addDay(SketchFiles files, String folder) {
    files.merge(List.of(folder + "total", folder + "day"), List.of(), folder + "total");
  }

  long rowsIn(String file) {
    return at(file).read(JoinSketch::fromBytes).rows();
  }

  @Test
  void aRetryAddsADayOnceWhereverTheFirstAttemptDied() throws IOException {
    byte[] total = sketch(100).toBytes();
    byte[] day = sketch(7).toBytes();
    killAtEachStep(
        folder -> {
          Output.write(at(folder + "total"), total);
          Output.write(at(folder + "day"), day);
        },
        folder -> addDay(filesIn("application_1_1"), folder),
        folder -> {
          assertThat(rowsIn(folder + "total")).isIn(100L, 107L);
          addDay(filesIn("application_1_2"), folder);
          addDay(filesIn("application_1_1"), folder);
          assertThat(rowsIn(folder + "total")).isEqualTo(114);
        });
  }

  @Test
  void aStoreHasTheOldSketchOrTheNew() throws IOException {
    List<JoinSketch> versions = List.of(sketch(3), sketch(5));
    killAtEachStep(
        folder -> SketchStore.create(spark, folder, join).put("day", versions.get(0)),
        folder -> SketchStore.create(spark, folder, join).put("day", versions.get(1)),
        folder ->
            assertThat(SketchStore.open(spark, folder).get("a", "day").orElseThrow())
                .isIn(versions));
  }

  @Test
  void aFolderIsWholeOrRefusedAndCanBeWrittenAgain() throws IOException {
    Tensor core = Tensor.of(new double[] {1, 2}, 1, 2, 1);
    Consumer<String> writer =
        folder -> new NpyFolder(at(folder + "train")).write(Map.of("core1", core, "core2", core));
    killAtEachStep(
        folder -> {},
        writer,
        folder -> {
          Location train = at(folder + "train");
          if (Listing.names(train).contains("_EINSKETCH_UNFINISHED")) {
            assertThatThrownBy(() -> Listing.children(train))
                .hasMessageContaining("did not finish");
            writer.accept(folder);
          } else if (Listing.names(train).isEmpty()) {
            writer.accept(folder);
          }
          assertThat(Listing.names(train)).containsExactly("core1.npy", "core2.npy");
        });
  }
}
