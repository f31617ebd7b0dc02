package io.einsketch.internal.join.stored;

import io.einsketch.internal.core.format.ByteReader;
import io.einsketch.internal.core.format.ByteWriter;
import io.einsketch.internal.core.format.PackedVector;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.join.method.Budget;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A stored count sketch or tensor sketch.
 *
 * @param vectors by repetition
 */
record PackedCounters(List<PackedVector> vectors) implements PackedSummary {
  static PackedCounters of(Counters counters) {
    return new PackedCounters(
        IntStream.range(0, counters.repetitions())
            .mapToObj(counters::vector)
            .map(PackedVector::of)
            .toList());
  }

  static PackedCounters read(ByteReader in, Budget budget) {
    return new PackedCounters(
        Stream.generate(() -> PackedVector.read(in, budget.size()))
            .limit(budget.repetitions())
            .toList());
  }

  @Override
  public void write(ByteWriter out) {
    vectors.forEach(vector -> vector.write(out));
  }

  @Override
  public void addTo(Summary<?> sum, int sign) {
    for (int repetition = 0; repetition < vectors.size(); repetition++) {
      vectors.get(repetition).addTo(((Counters) sum).vector(repetition), sign);
    }
  }

  @Override
  public long bytes() {
    return vectors.stream().mapToLong(PackedVector::bytes).sum();
  }

  @Override
  public boolean isZero() {
    return vectors.stream().allMatch(PackedVector::isZero);
  }

  @Override
  public boolean isFinite() {
    return vectors.stream().allMatch(PackedVector::isFinite);
  }
}
