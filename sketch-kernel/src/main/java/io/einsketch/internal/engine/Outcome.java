package io.einsketch.internal.engine;

import io.einsketch.Method;
import io.einsketch.internal.interval.Interval;
import java.util.OptionalDouble;

/** What a method found for a network. */
record Outcome(
    Method method, String reason, Interval interval, boolean exact, OptionalDouble worstCaseError) {
  Outcome because(String newReason) {
    return new Outcome(method, newReason, interval, exact, worstCaseError);
  }

  Outcome within(Interval newInterval) {
    return new Outcome(method, reason, newInterval, exact, worstCaseError);
  }

  Outcome withWorstCaseError(double error) {
    return new Outcome(method, reason, interval, exact, OptionalDouble.of(error));
  }

  /** The outcome for the cross product of two networks. */
  Outcome times(Outcome other) {
    if (isEmpty() || other.isEmpty()) {
      return isEmpty() ? this : other;
    }
    OptionalDouble error = OptionalDouble.empty();
    if (worstCaseError.isPresent() || other.worstCaseError.isPresent()) {
      double mine = worstCaseError.orElse(0);
      double theirs = other.worstCaseError.orElse(0);
      error =
          OptionalDouble.of(
              mine * Math.abs(other.interval.value())
                  + theirs * Math.abs(interval.value())
                  + mine * theirs);
    }
    Outcome noisier = other.interval.relativeError() > interval.relativeError() ? other : this;
    return new Outcome(
        noisier.method,
        noisier.reason,
        interval.times(other.interval),
        exact && other.exact,
        error);
  }

  private boolean isEmpty() {
    return exact && interval.value() == 0;
  }
}
