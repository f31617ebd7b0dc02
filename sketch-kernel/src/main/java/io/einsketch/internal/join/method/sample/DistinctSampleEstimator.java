package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.join.method.Capability;
import io.einsketch.internal.join.method.Estimator;
import io.einsketch.internal.join.method.MethodResult;
import io.einsketch.internal.join.method.Request;
import io.einsketch.internal.join.method.factored.Remainder;
import io.einsketch.internal.join.network.Network;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Samples a cycle without the joined rows in which a pair of indices is equal.
 *
 * @param pairs as {@code DistinctContraction} takes them
 */
public record DistinctSampleEstimator(List<IndexSet> pairs) implements Estimator {
  @Override
  public Set<Capability> capabilities() {
    return EnumSet.of(Capability.CYCLES, Capability.NEGATIVE_WEIGHTS);
  }

  @Override
  public int workingSpace(Network network) {
    return SampleEstimator.WORKING_SPACE;
  }

  @Override
  public MethodResult estimate(Request request) {
    Remainder whole = new Remainder(request.network(), Map.of());
    return SampleEstimator.resultOf(
        new Sampler(whole, pairs, request.scanner(), request.budget()).run(), "");
  }
}
