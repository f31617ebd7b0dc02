package io.einsketch.stored;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.stored.StoredSketch;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Sketches;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The files under formats/2 were written by version 2, and must never be written again. */
class Version2Test {
  private static final Path FIXTURES = Path.of("src", "test", "resources", "formats", "2");

  /** Between them: leaves, one key alone, whole and thinned samples, and both kinds of weights. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {"pair a,a 1 40", "chain a,ab,bcc,c 3 900", "cycle ab,bc,cda,da,a 0.25 900"})
  void storedSamplesOpenAndStillMergeWithNewOnes(
      String name, String subscripts, double weight, int count) throws IOException {
    Contractible example =
        Contractible.of(
            subscripts,
            order -> {
              Rows rows = new Rows(order, 0);
              for (long row = 1; row <= count; row++) {
                rows.add(
                    weight,
                    Arrays.copyOf(new long[] {row * row % 101 - 5, row % 7, row % 3}, order));
              }
              return rows;
            });
    List<JoinSketch> fresh =
        Sketches.ofAll(
            example,
            Options.defaults()
                .withMethod(Method.SAMPLE)
                .withSize(32)
                .withRepetitions(3)
                .withSeed(-7));
    for (int id = 0; id < fresh.size(); id++) {
      JoinSketch stored =
          JoinSketch.fromBytes(Files.readAllBytes(FIXTURES.resolve(name + "-r" + id + ".sketch")));
      assertThat(stored.rows()).isEqualTo(count);
      assertThat(stored.toString()).contains("method: sample", "formatVersion: 2");
      assertThat(stored).isEqualTo(fresh.get(id));
      assertThat(StoredSketch.read(stored.subtract(fresh.get(id)).toBytes()).isEmpty()).isTrue();
    }
  }
}
