package io.einsketch;

import java.util.Locale;

/**
 * A join is larger than the limit that was set for it, or may be.
 *
 * <pre>{@code
 * try {
 *   JoinSize.of(joined).failAbove(1e9);
 * } catch (JoinTooLargeException e) {
 *   System.err.println("The join may have " + e.estimate().upper() + " rows");
 * }
 * }</pre>
 */
public final class JoinTooLargeException extends RuntimeException {
  private final transient Estimate estimate;

  /** The limit that was set. */
  private final double limit;

  /**
   * Creates the exception, with a message that gives both numbers.
   *
   * @param estimate one that {@linkplain Estimate#exceeds exceeds} the limit
   * @param limit the largest value that was acceptable
   */
  public JoinTooLargeException(Estimate estimate, double limit) {
    this(
        estimate,
        limit,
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
  }

  /**
   * Creates the exception, with a message that can say more about the join.
   *
   * @param estimate one that {@linkplain Estimate#exceeds exceeds} the limit
   * @param limit the largest value that was acceptable
   * @param message what is too large, and what to do about it
   */
  public JoinTooLargeException(Estimate estimate, double limit, String message) {
    super(message);
    this.estimate = estimate;
    this.limit = limit;
  }

  /** {@return the largest value that was acceptable} */
  public double limit() {
    return limit;
  }

  /**
   * {@return the estimate that exceeded the limit} It is not kept when the exception is serialised.
   */
  public Estimate estimate() {
    return estimate;
  }
}
