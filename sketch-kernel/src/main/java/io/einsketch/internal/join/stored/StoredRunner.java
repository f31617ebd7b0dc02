package io.einsketch.internal.join.stored;

import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.pass.Tally;
import io.einsketch.internal.core.sketch.Counters;
import java.util.List;

/**
 * Answers each relation's pass with the sketch that the same pass made earlier, and reads no rows.
 *
 * @param sums by relation id
 */
record StoredRunner(List<SketchSum> sums) implements Runner {
  /** Rows that leave all counters at zero have cancelled, but for a chance below 2^-40. */
  private static final int CERTAIN_BITS = 40;

  @Override
  @SuppressWarnings("unchecked") // A storable estimator's passes all make counters.
  public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
    return round.stream()
        .map(pass -> (Scanned<S>) scanned(sums.get(pass.relation().id())))
        .toList();
  }

  @Override
  public double expectedRows(int operand) {
    return (double) sums.get(operand).rows();
  }

  /** A sketch does not hold its rows' mass, which so bounds nothing unless it is zero. */
  private static Scanned<?> scanned(SketchSum sum) {
    Counters counters = sum.unpack();
    SketchSpec sketchSpec = sum.relationSpec().sketchSpec();
    boolean certain =
        sum.rows() == 0
            || sketchSpec.repetitions() * Math.log(sketchSpec.size()) >= CERTAIN_BITS * Math.log(2);
    double mass = certain && counters.isZero() ? 0 : Double.MAX_VALUE;
    return new Scanned<>(
        counters, new Tally(0, mass, Math.abs(sum.negativeRows()), !counters.areWhole()));
  }
}
