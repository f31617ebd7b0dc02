package io.einsketch.internal.method;

import io.einsketch.Method;
import io.einsketch.internal.interval.Interval;
import java.util.OptionalDouble;

/** What a method found for one connected network. */
public record Outcome(
    Method method, Interval interval, boolean exact, OptionalDouble worstCaseError) {
  public static Outcome exactly(Method method, double value) {
    return new Outcome(method, Interval.point(value), true, OptionalDouble.empty());
  }

  /** Narrowed to limits that the truth is known to obey. */
  public Outcome clampedTo(double min, double max) {
    return new Outcome(method, interval.clampedTo(min, max), exact, worstCaseError);
  }

  /** The outcome for the cross product of two networks. */
  public Outcome times(Outcome other) {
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
    return new Outcome(
        exact ? other.method : method, interval.times(other.interval), exact && other.exact, error);
  }

  private boolean isEmpty() {
    return exact && interval.value() == 0;
  }
}
