package io.einsketch.internal.join.method.sample;

import io.einsketch.Method;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.interval.Evidence;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.Capability;
import io.einsketch.internal.join.method.Estimators;
import io.einsketch.internal.join.method.MethodResult;
import io.einsketch.internal.join.method.Request;
import io.einsketch.internal.join.method.StorableEstimator;
import io.einsketch.internal.join.method.factored.FactoredEstimator;
import io.einsketch.internal.join.method.factored.MessagePassing;
import io.einsketch.internal.join.method.factored.Remainder;
import io.einsketch.internal.join.network.Network;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/**
 * Folds in the ears whose messages are exact, and samples the relations that remain. What is stored
 * can wait for no message, so there it makes {@link SeparateSamples}.
 */
public final class SampleEstimator implements StorableEstimator {
  /**
   * In budgets: each candidate row has a rank, a weight and a slot in an index, and is copied when
   * pruned.
   */
  public static final int WORKING_SPACE = 24;

  @Override
  public Set<Capability> capabilities() {
    return EnumSet.of(Capability.CYCLES, Capability.GROUPS, Capability.NEGATIVE_WEIGHTS);
  }

  @Override
  public int workingSpace(Network network) {
    return network.components().stream().allMatch(SampleEstimator::foldsCompletely)
        ? SKETCH_WORKING_SPACE
        : WORKING_SPACE;
  }

  @Override
  public MethodResult estimate(Request request) {
    Network network = request.network();
    MessagePassing ears = new MessagePassing(network, request.scanner(), request.budget());
    if (foldsCompletely(network)) {
      MethodResult folded = FactoredEstimator.finish(ears, request);
      return folded.describedAs(Method.SAMPLE, folded.reason());
    }
    Remainder remainder = ears.foldExactEars();
    if (!network.outputs().isEmpty()) {
      return sample(remainder, request, "");
    }
    return ears.foundEmpty()
        ? new MethodResult(Method.SAMPLE, "no rows join", SampleEstimate.exactly(0))
        : sample(remainder, request, "the join is cyclic; ");
  }

  @Override
  public int formatCode() {
    return 3;
  }

  @Override
  public int formatVersion() {
    return 2;
  }

  @Override
  public boolean hashesBothSidesAlike() {
    return true;
  }

  @Override
  public Pass<?> pass(Network network, Relation relation, Budget budget) {
    return storesSamples(network)
        ? new SeparateSamples(network, budget).pass(relation)
        : forOneKey().pass(network, relation, budget);
  }

  @Override
  public Evidence sketchAndCombine(Network network, Scanner scanner, Budget budget) {
    return storesSamples(network)
        ? new SeparateSamples(network, budget).estimate(scanner)
        : forOneKey().sketchAndCombine(network, scanner, budget);
  }

  /** Whether a join has a relation with several keys. If not, all its relations are sketched. */
  public static boolean storesSamples(Network network) {
    return !network.relations().stream().allMatch(SeparateSamples::isLeaf);
  }

  private static StorableEstimator forOneKey() {
    return (StorableEstimator) Estimators.of(Method.CORRELATION);
  }

  /** Whether messages alone give a connected network's value, and leave nothing to sample. */
  public static boolean foldsCompletely(Network network) {
    return network.outputs().isEmpty() && network.isAcyclic();
  }

  /** Takes the words with which the reason begins. */
  public static MethodResult sample(Remainder remainder, Request request, String why) {
    return resultOf(new Sampler(remainder, request.scanner(), request.budget()).run(), why);
  }

  /** Takes the words with which the reason begins. */
  public static MethodResult resultOf(Grouped<SampleEstimate> evidence, String why) {
    SampleEstimate any = evidence.whole();
    return new MethodResult(
        Method.SAMPLE,
        why
            + (any.exact()
                ? "all rows that could join were kept"
                : String.format(
                    Locale.ROOT, "at least 1 in %,.0f joined rows was kept", 1 / any.chance())),
        evidence);
  }
}
