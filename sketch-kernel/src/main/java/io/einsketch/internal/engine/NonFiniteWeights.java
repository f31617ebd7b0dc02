package io.einsketch.internal.engine;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.NonFiniteWeightException;
import io.einsketch.internal.pass.ReweightedRunner;
import io.einsketch.internal.pass.Runner;
import io.einsketch.internal.pass.Weighting;
import java.util.function.Function;

/** A weight that is NaN or infinite spoils a sum only if its row joins. */
final class NonFiniteWeights {
  private NonFiniteWeights() {}

  /** Runs an estimate, and again without such rows if it meets some and none of them joins. */
  static <T> T unlessJoined(
      Network network, Runner runner, Options options, Function<Runner, T> estimate) {
    try {
      return estimate.apply(runner);
    } catch (BadInputException e) {
      if (!(e.getCause() instanceof NonFiniteWeightException)) {
        throw e;
      }
    }
    for (Relation relation : network.relations()) {
      Estimate joined =
          Engine.aside(
              network,
              new ReweightedRunner(
                  runner, id -> id == relation.id() ? Weighting.NON_FINITE : Weighting.UNIT),
              options);
      if (!joined.exact() || joined.value() > 0) {
        throw NonFiniteWeightException.in(relation);
      }
    }
    return estimate.apply(new ReweightedRunner(runner, id -> Weighting.FINITE));
  }
}
