package io.einsketch.internal.engine;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.internal.interval.Interval;
import io.einsketch.internal.method.Budget;
import java.util.OptionalDouble;
import java.util.OptionalLong;

/** The one implementation of {@link Estimate}. */
record EstimateRecord(
    double value,
    double lower,
    double upper,
    double confidence,
    boolean exact,
    boolean resolved,
    OptionalLong suggestedSize,
    OptionalDouble worstCaseError,
    Method method,
    String reason,
    int size,
    int repetitions,
    long seed,
    long rowsRead,
    long sketchBytes,
    double seconds)
    implements Estimate {
  /** The relative error that the advice for an unresolved estimate aims at. */
  private static final double USEFUL_ERROR = 0.25;

  static EstimateRecord of(
      Outcome outcome,
      double confidence,
      Budget budget,
      long rowsRead,
      long sketchBytes,
      long startNanos) {
    return of(
        outcome, OptionalDouble.empty(), confidence, budget, rowsRead, sketchBytes, startNanos);
  }

  /** Takes the relative error that was asked for and missed, if any. */
  static EstimateRecord of(
      Outcome outcome,
      OptionalDouble missed,
      double confidence,
      Budget budget,
      long rowsRead,
      long sketchBytes,
      long startNanos) {
    Interval interval = outcome.interval();
    boolean resolved = outcome.exact() || interval.resolved();
    return new EstimateRecord(
        interval.value(),
        interval.lower(),
        interval.upper(),
        confidence,
        outcome.exact(),
        resolved,
        resolved && missed.isEmpty()
            ? OptionalLong.empty()
            : OptionalLong.of(Sizer.sizeFor(budget.size(), interval, missed.orElse(USEFUL_ERROR))),
        outcome.worstCaseError(),
        outcome.method(),
        outcome.reason(),
        budget.size(),
        budget.repetitions(),
        budget.seed().bits(),
        rowsRead,
        sketchBytes,
        (System.nanoTime() - startNanos) / 1e9);
  }

  EstimateRecord with(Caveat caveat) {
    Interval interval = caveat.widening().apply(Interval.of(this));
    return new EstimateRecord(
        value,
        interval.lower(),
        interval.upper(),
        confidence,
        false,
        interval.resolved(),
        OptionalLong.empty(),
        worstCaseError,
        method,
        reason + "; " + caveat.reason(),
        size,
        repetitions,
        seed,
        rowsRead,
        sketchBytes,
        seconds);
  }
}
