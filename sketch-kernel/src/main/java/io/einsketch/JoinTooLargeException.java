package io.einsketch;

import java.util.Locale;

/** A join is larger than the limit that was set for it, or may be. */
public final class JoinTooLargeException extends RuntimeException {
  private final transient Estimate estimate;
  private final double limit;

  public JoinTooLargeException(Estimate estimate, double limit) {
    super(
        estimate.value() > limit
            ? String.format(
                Locale.ROOT,
                "the estimate, %,.0f, is above the limit of %,.0f",
                estimate.value(),
                limit)
            : String.format(
                Locale.ROOT,
                "%s, which may be as high as %,.0f, above the limit of %,.0f",
                estimate.suggestedSize().isPresent()
                    ? "noise hides the answer"
                    : "there is only a bound on the answer",
                estimate.upper(),
                limit));
    this.estimate = estimate;
    this.limit = limit;
  }

  public double limit() {
    return limit;
  }

  /** Not kept when the exception is serialised. */
  public Estimate estimate() {
    return estimate;
  }
}
