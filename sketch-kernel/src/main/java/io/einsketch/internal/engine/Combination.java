package io.einsketch.internal.engine;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.hash.Seed;
import io.einsketch.internal.interval.Interval;
import io.einsketch.internal.method.Budget;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;

/** A sum of multiples of estimates, such as closed walks less the degenerate ones. */
public final class Combination {
  /** Makes an estimate with the options given. */
  public record Term(double coefficient, Function<Options, Estimate> source) {}

  private Combination() {}

  /** The first term that is not exact is taken to be the noisiest, and names the method. */
  public static Estimate of(List<Term> terms, Options options, boolean isCount) {
    long start = System.nanoTime();
    List<Estimate> estimates = terms.stream().map(term -> term.source.apply(options)).toList();
    // The margins add up, since the deviation of a sum is at most the sum of the deviations.
    Interval sum = Interval.point(0);
    for (int position = 0; position < terms.size(); position++) {
      sum =
          sum.plus(
              Interval.of(estimates.get(position))
                  .times(Interval.point(terms.get(position).coefficient)));
    }
    Estimate first =
        estimates.stream().filter(term -> !term.exact()).findFirst().orElse(estimates.get(0));
    Outcome outcome =
        new Outcome(
            first.method(),
            first.reason(),
            isCount ? sum.clampedTo(0, Double.POSITIVE_INFINITY).ofWholeNumber() : sum,
            estimates.stream().allMatch(Estimate::exact),
            OptionalDouble.empty());
    boolean missed =
        !outcome.exact()
            && outcome.interval().relativeError()
                > options.relativeError().orElse(Double.POSITIVE_INFINITY);
    return EstimateRecord.of(
        missed
            ? outcome.because(outcome.reason() + "; short of the relative error asked for")
            : outcome,
        missed ? options.relativeError() : OptionalDouble.empty(),
        options.confidence(),
        new Budget(first.size(), first.repetitions(), new Seed(first.seed())),
        estimates.stream().mapToLong(Estimate::rowsRead).sum(),
        estimates.stream().mapToLong(Estimate::sketchBytes).max().orElseThrow(),
        start);
  }
}
