package io.einsketch.internal.join.method.factored;

import io.einsketch.Method;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.method.Capability;
import io.einsketch.internal.join.method.Estimator;
import io.einsketch.internal.join.method.Estimators;
import io.einsketch.internal.join.method.MethodResult;
import io.einsketch.internal.join.method.Request;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Groups a network by one index, of which its last relation lets only some values through. If the
 * root has that index, this takes one scan of it, with the messages of the ungrouped join. Any
 * other network is left to {@code auto}.
 *
 * @param values distinct, each of weight 1, and few enough that each may have a small sketch
 * @param fitsWhole whether the messages are exact even without that relation. They are then made
 *     without it, so that a runner may remember them
 */
public record ChosenValuesEstimator(Rows values, boolean fitsWhole) implements Estimator {
  @Override
  public Set<Capability> capabilities() {
    return auto().capabilities();
  }

  @Override
  public OptionalInt workingSpaceForGrowth() {
    return auto().workingSpaceForGrowth();
  }

  @Override
  public MethodResult estimate(Request request) {
    Network join = request.network().closed();
    Relation last = join.relations().get(join.relations().size() - 1);
    MessagePassing messages =
        new MessagePassing(
            fitsWhole ? join.without(last) : join, request.scanner(), request.budget());
    return request.network().outputs().stream()
        .boxed()
        .flatMap(
            index -> messages.sendToRootOf(index).map(root -> pass(root, index, request)).stream())
        .findFirst()
        .map(pass -> result(pass, request.scanner().scan(pass)))
        .orElseGet(() -> auto().estimate(request));
  }

  private GroupedRootPass pass(MessagePassing.Root root, int index, Request request) {
    Rows numbered = values.where(row -> true);
    Arrays.setAll(numbered.weights(), row -> row + 1);
    return new GroupedRootPass(
        root.relation(),
        root.inbox()
            .plus(
                List.of(new ExactMessage(IndexSet.of(index), WeightTable.ofDistinct(values))),
                List.of()),
        index,
        WeightTable.ofDistinct(numbered),
        request.budget().seed().child("replies"));
  }

  private MethodResult result(GroupedRootPass pass, GroupedRootPass.Sums sums) {
    RepeatedEstimate[] all =
        IntStream.range(0, values.size())
            .mapToObj(value -> pass.evidence(sums, value, value + 1))
            .toArray(RepeatedEstimate[]::new);
    RepeatedEstimate[] listed =
        Arrays.stream(all).filter(RepeatedEstimate::isSeen).toArray(RepeatedEstimate[]::new);
    Grouped<RepeatedEstimate> groups =
        new Grouped<>(
            values.where(value -> all[value].isSeen()),
            group -> listed[group],
            pass.evidence(sums, 0, 0));
    return new MethodResult(Method.FACTORED, "the join was grouped by the key", groups)
        .withTotal(pass.evidence(sums, 0, values.size()));
  }

  private static Estimator auto() {
    return Estimators.of(Method.AUTO);
  }
}
