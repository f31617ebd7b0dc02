package io.einsketch.internal.join.method;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.network.Network;
import java.util.List;

/** An estimator that makes a tensor sketch of each relation on its own. */
public interface TensorSketchEstimator extends StorableEstimator {
  @Override
  TensorSketchPass pass(Network network, Relation relation, Budget budget);

  /** Takes the sketches in the order of the network's relations. */
  RepeatedEstimate combine(Network network, List<Counters> sketches);

  @Override
  default RepeatedEstimate sketchAndCombine(Network network, Scanner scanner, Budget budget) {
    return combine(
        network,
        scanner.scan(
            network.relations().stream()
                .map(relation -> pass(network, relation, budget))
                .toList()));
  }
}
