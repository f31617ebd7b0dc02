package io.einsketch.internal.core.sketch;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CountersTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 64, 1000, 10_001})
  void travelWholeAndShipLittleWhenSparse(int nonzero) throws Exception {
    Counters counters = new Counters(2, 10_001);
    new SplittableRandom(1)
        .ints(0, 10_001)
        .distinct()
        .limit(nonzero)
        .forEach(bucket -> counters.vector(1)[bucket] = bucket - 0.5);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(counters);
    }

    Counters copy =
        (Counters)
            new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();

    assertThat(copy.vector(0)).containsOnly(0).hasSize(10_001);
    assertThat(copy.vector(1)).containsExactly(counters.vector(1));
    assertThat((long) bytes.size()).isLessThan(Math.min(nonzero * 12L, 10_001 * 8L) + 300);
  }

  @Test
  void countingInBytesLosesNoCarry() {
    Counters counted = new Counters(1, 3);
    double[] expected = new double[3];
    SplittableRandom random = new SplittableRandom(2);
    double[] weights = new double[1000];
    for (int batch = 0; batch < 20; batch++) {
      // Bucket 0 only grows, bucket 2 only shrinks, and bucket 1 does both.
      int[] cells =
          random.ints(weights.length, 0, 4).map(pick -> new int[] {0, 2, 3, 5}[pick]).toArray();
      double weight = batch % 5 == 0 ? 0.5 : 1;
      Arrays.fill(weights, weight);
      counted.add(0, cells, weights, cells.length);
      Arrays.stream(cells).forEach(cell -> expected[cell / 2] += cell % 2 == 0 ? weight : -weight);
    }
    assertThat(new Counters(1, 3).merge(counted).vector(0)).containsExactly(expected);
    assertThat(counted.vector(0)).containsExactly(expected);
  }
}
