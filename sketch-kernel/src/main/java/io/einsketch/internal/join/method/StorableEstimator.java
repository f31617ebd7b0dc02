package io.einsketch.internal.join.method;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.network.Network;
import java.util.List;

/** An estimator whose sketches are linear and read no other summary, so that they can be stored. */
public interface StorableEstimator extends Estimator {
  /** Names the method in sketch files, and so never changes. */
  int formatCode();

  /** Whether one sketch may be either side of a two-table join, and so needs no network. */
  default boolean hashesBothSidesAlike() {
    return false;
  }

  TensorSketchPass pass(Network network, Relation relation, Budget budget);

  /** Takes the sketches in the order of the network's relations. */
  RepeatedEstimate combine(Network network, List<Counters> sketches);

  /** Sketches every relation in one round, and combines the sketches. */
  default RepeatedEstimate sketchAndCombine(Network network, Scanner scanner, Budget budget) {
    return combine(
        network,
        scanner.scan(
            network.relations().stream()
                .map(relation -> pass(network, relation, budget))
                .toList()));
  }
}
