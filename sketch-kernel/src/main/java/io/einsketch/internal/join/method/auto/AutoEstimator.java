package io.einsketch.internal.join.method.auto;

import io.einsketch.Method;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.method.Capability;
import io.einsketch.internal.join.method.Estimator;
import io.einsketch.internal.join.method.Estimators;
import io.einsketch.internal.join.method.MethodResult;
import io.einsketch.internal.join.method.Request;
import io.einsketch.internal.join.method.StorableEstimator;
import io.einsketch.internal.join.method.factored.FactoredEstimator;
import io.einsketch.internal.join.method.factored.MessagePassing;
import io.einsketch.internal.join.method.factored.Remainder;
import io.einsketch.internal.join.method.sample.SampleEstimator;
import io.einsketch.internal.join.network.Network;
import java.util.Set;

/**
 * A policy over the other estimators. Sketches do well when heavy keys make the join, and samples
 * when it is small for its tables, or has a cycle or groups.
 */
public final class AutoEstimator implements Estimator {
  @Override
  public Set<Capability> capabilities() {
    return sampling().capabilities();
  }

  /** The sample that it may fall back on is left out where it would not fit. */
  @Override
  public int workingSpace(Network network) {
    return sampling().workingSpace(network);
  }

  @Override
  public MethodResult estimate(Request request) {
    if (!SampleEstimator.foldsCompletely(request.network())) {
      return sampling().estimate(request);
    }
    // Both methods begin with the exact ears, which are scanned once for the two.
    MessagePassing messages =
        new MessagePassing(request.network(), request.scanner(), request.budget());
    Remainder remainder = messages.foldExactEars();
    MethodResult sketched = FactoredEstimator.finish(messages);
    Interval first = request.intervals().apply(sketched.evidence().whole());
    if (first.relativeError() <= request.goal()
        || request.workingSpace() < SampleEstimator.WORKING_SPACE) {
      return sketched;
    }
    MethodResult sampled =
        SampleEstimator.sample(remainder, request, "sketched messages were too noisy; ");
    Interval second = request.intervals().apply(sampled.evidence().whole());
    // An interval that was cut off at zero looks narrow just when its sketch errs the most.
    boolean onlySampleResolves = second.resolved() && !first.resolved();
    return onlySampleResolves || second.halfWidth() <= first.halfWidth()
        ? sampled
        : sketched.describedAs(
            sketched.method(), "sketched messages were noisy, and a sample was noisier");
  }

  /**
   * For stored sketches: the first method of the registry that can be stored and takes the shape.
   */
  public static Method forStorage(boolean cyclic) {
    return Estimators.matching(
            estimator ->
                estimator instanceof StorableEstimator
                    && (!cyclic || estimator.capabilities().contains(Capability.CYCLES)))
        .get(0);
  }

  private static Estimator sampling() {
    return Estimators.of(Method.SAMPLE);
  }
}
