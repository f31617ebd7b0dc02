package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.spark.internal.files.Output;
import io.einsketch.spark.internal.store.SketchFiles;
import io.einsketch.testing.DyingFileSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Writers that are killed on a model of an object store, and applications that are run again. */
class InterruptedWritersTest extends KilledWriters {
  @TempDir Path directory;

  @BeforeEach
  void register() {
    DyingFileSystem.register(spark);
  }

  @Override
  String root() {
    return "bucket://" + directory;
  }

  @Override
  boolean kills(int steps, Runnable work) {
    return DyingFileSystem.kills(steps, work);
  }

  @Test
  void aStoreThatWritesInPlaceLosesNoSketchEither() throws IOException {
    spark.conf().set(DyingFileSystem.WRITES_IN_PLACE, true);
    aRetryAddsADayOnceWhereverTheFirstAttemptDied();
    aStoreHasTheOldSketchOrTheNew();
  }

  @Test
  void deliberateRunsAllCount() {
    String folder = directory + "/";
    Output.write(at(folder + "total"), sketch(100).toBytes());
    Output.write(at(folder + "day"), sketch(7).toBytes());
    SketchFiles outsideYarn = new SketchFiles(new Configuration());
    addDay(filesIn("application_1_1"), folder);
    addDay(outsideYarn, folder);
    addDay(outsideYarn, folder);
    addDay(filesIn("application_1_1"), folder);
    assertThat(rowsIn(folder + "total")).isEqualTo(121);
  }

  @Test
  void aRetryDoesNotAddTheTotalThatItsGlobNowMatches() {
    Output.write(at(directory + "/day"), sketch(7).toBytes());
    for (int attempt = 0; attempt < 2; attempt++) {
      filesIn("application_1_1").merge(List.of(directory + "/*"), List.of(), directory + "/total");
    }
    assertThat(rowsIn(directory + "/total")).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "parquet"})
  void anUnfinishedTableIsRefusedAndGeneratedAgain(String format) throws IOException {
    Path table = Files.createDirectory(directory.resolve("z"));
    Files.writeString(table.resolve("part-0." + format), "k\n1\n");
    Files.createFile(table.resolve("_EINSKETCH_UNFINISHED"));
    Object[] count = {
      "estimate", "--table=z=" + table, "--sql=SELECT COUNT(*) FROM z", "--format=json"
    };
    Run.of(count).wasRefusedWith("did not finish");
    Run.of("generate", "zipf", "--rows=30", "--format", format, "--output", table).succeeded();
    assertThat(Run.of(count).object().get("estimate").asInt()).isEqualTo(30);
  }
}
