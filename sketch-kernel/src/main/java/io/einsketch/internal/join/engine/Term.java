package io.einsketch.internal.join.engine;

import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.method.Estimator;
import io.einsketch.internal.join.network.Network;
import java.util.Optional;
import java.util.function.ToLongFunction;

/**
 * A multiple of a network's value, with all that it takes to estimate it.
 *
 * @param estimator in place of the method of the options, for a network that only it understands
 * @param slices for a relation, at most how many combinations of values its output indices have
 * @param rows for a relation, its rows, if it is worth the memory and the time to be exact
 * @param excess why the network has more rows than were asked for, so that it only bounds them
 */
public record Term(
    double coefficient,
    Network network,
    Runner runner,
    Optional<Estimator> estimator,
    ToLongFunction<Relation> slices,
    Optional<ToLongFunction<Relation>> rows,
    Optional<String> excess)
    implements Summand {
  public static Term of(Network network, Runner runner) {
    return new Term(
        1, network, runner, Optional.empty(), relation -> 1, Optional.empty(), Optional.empty());
  }

  public Term times(double factor) {
    return new Term(coefficient * factor, network, runner, estimator, slices, rows, excess);
  }

  public Term by(Estimator special) {
    return new Term(coefficient, network, runner, Optional.of(special), slices, rows, excess);
  }

  public Term withSlices(ToLongFunction<Relation> counts) {
    return new Term(coefficient, network, runner, estimator, counts, rows, excess);
  }

  public Term exactlyIfItFits(ToLongFunction<Relation> counts) {
    return new Term(coefficient, network, runner, estimator, slices, Optional.of(counts), excess);
  }

  public Term withExcess(Optional<String> reason) {
    return new Term(coefficient, network, runner, estimator, slices, rows, reason);
  }

  Term on(Runner other) {
    return new Term(coefficient, network, other, estimator, slices, rows, excess);
  }
}
