package io.einsketch.internal.join.method;

import io.einsketch.Method;
import io.einsketch.internal.join.interval.Evidence;
import io.einsketch.internal.join.interval.Grouped;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * What an estimator found.
 *
 * @param reason why this method was used and what it met, in words for people
 * @param worstCaseError a proven bound on the error of a network with no groups
 * @param shareRead of the bytes of the largest relation
 * @param total for the sum of the groups, if it is known without a further scan
 */
public record MethodResult(
    Method method,
    String reason,
    Grouped<?> evidence,
    OptionalDouble worstCaseError,
    double shareRead,
    Optional<Evidence> total) {
  public MethodResult(
      Method method, String reason, Grouped<?> evidence, OptionalDouble worstCaseError) {
    this(method, reason, evidence, worstCaseError, 1, Optional.empty());
  }

  public MethodResult(Method method, String reason, Grouped<?> evidence) {
    this(method, reason, evidence, OptionalDouble.empty());
  }

  /** For a network with no groups. */
  public MethodResult(Method method, String reason, Evidence evidence) {
    this(method, reason, Grouped.ofWhole(evidence));
  }

  public MethodResult describedAs(Method newMethod, String newReason) {
    return new MethodResult(newMethod, newReason, evidence, worstCaseError, shareRead, total);
  }

  public MethodResult withShareRead(double share) {
    return new MethodResult(method, reason, evidence, worstCaseError, share, total);
  }

  public MethodResult withTotal(Evidence sum) {
    return new MethodResult(method, reason, evidence, worstCaseError, shareRead, Optional.of(sum));
  }
}
