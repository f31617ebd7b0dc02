package io.einsketch.internal.join.engine;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.NonFiniteWeightException;
import io.einsketch.internal.core.pass.ReweightedRunner;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Weighting;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.network.Network;

/** A weight that is NaN or infinite spoils a sum only if its row joins. */
final class NonFiniteWeights {
  private NonFiniteWeights() {}

  /**
   * Takes the failure of an attempt. If such a weight caused it and none of them joins, gives a
   * runner that leaves them out, and otherwise throws.
   */
  static Runner leftOut(
      BadInputException failure, Network network, Runner runner, Options options) {
    if (!(failure.getCause() instanceof NonFiniteWeightException)) {
      throw failure;
    }
    for (Relation relation : network.relations()) {
      Estimate joined =
          Engine.aside(
              network,
              new ReweightedRunner(
                  runner, id -> id == relation.id() ? Weighting.NON_FINITE : Weighting.UNIT),
              options);
      if (!joined.exact() || joined.value() > 0) {
        throw NonFiniteWeightException.in(relation, runner.weightFailure(relation.id()));
      }
    }
    return new ReweightedRunner(runner, id -> Weighting.FINITE);
  }
}
