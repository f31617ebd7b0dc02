package io.einsketch.internal.join.method;

import static java.util.Objects.requireNonNull;

import io.einsketch.Method;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.ToLongFunction;

/**
 * An estimator that gives groups by keeping a sketch for each slice of a relation (Corollary 1 of
 * Heddes et al.), so that the groups take from the size.
 */
public interface SlicingEstimator extends BoundedEstimator {
  /** The estimates, and the product of the tensors' norms as the sketches show it. */
  record Result(RepeatedEstimate estimate, double normProduct) {}

  Method method();

  /** A result for each combination of the relations' slices by the output indices. */
  Map<Slice, Result> runSliced(Network network, Scanner scanner, Budget budget);

  /** How many sketches that takes, given the slices of each relation. */
  double sketchesHeld(Network join, ToLongFunction<Relation> slices);

  @Override
  default MethodResult estimate(Request request) {
    Network network = request.network();
    Map<Slice, Result> bySlice = runSliced(network, request.scanner(), request.budget());
    if (network.outputs().isEmpty()) {
      Result whole = requireNonNull(bySlice.get(Slice.WHOLE));
      double epsilon =
          epsilon(network.contractions().size(), request.budget(), 1 - request.confidence());
      return new MethodResult(
          method(),
          "as requested",
          Grouped.ofWhole(whole.estimate),
          OptionalDouble.of(epsilon * whole.normProduct));
    }
    List<Map.Entry<Slice, Result>> groups = List.copyOf(bySlice.entrySet());
    Rows keys = new Rows(network.outputs().size(), groups.size());
    groups.forEach(group -> keys.add(0, group.getKey().keys()));
    return new MethodResult(
        method(),
        "as requested",
        new Grouped<>(
            keys, group -> groups.get(group).getValue().estimate, RepeatedEstimate.exactly(0)));
  }
}
