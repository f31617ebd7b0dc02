package io.einsketch.internal.join.explain;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An order for a network's joins, found with no more estimates than the possible gain justifies.
 *
 * @param subJoins has every join of the order, and every relation
 * @param rowsBefore the rows that the given order is sure to make
 * @param rowsAfter the most rows that this order is expected to make
 */
public record OrderChoice(JoinOrder order, SubJoins subJoins, double rowsBefore, double rowsAfter) {
  /** Beyond this, most of the connected sub-joins would cost more than they can save. */
  private static final int MAX_EXHAUSTIVE = 4;

  /** Another order must make this many times fewer rows, since rows are not the only cost. */
  private static final double CLEAR_GAIN = 3;

  /**
   * Nothing if the given order's joins make too few rows to pay for a search.
   *
   * @param certain those joins of the given order that no condition outside the network shrinks
   * @param worthSaving the rows that cost clearly more to make than a search does
   */
  public static Optional<OrderChoice> of(
      Network network,
      Runner runner,
      Options options,
      JoinOrder given,
      List<RelationSet> certain,
      double worthSaving) {
    SubJoins subJoins = new SubJoins(network, SharedRounds.of(runner, options), options);
    subJoins.estimate(certain.stream());
    double before = certain.stream().mapToDouble(join -> subJoins.interval(join).lower()).sum();
    if (before <= worthSaving) {
      return Optional.empty();
    }
    subJoins.estimate(Stream.of(network.ids()));
    if (before > CLEAR_GAIN * subJoins.rows(network.ids())) {
      if (network.relations().size() <= MAX_EXHAUSTIVE) {
        subJoins.searchExhaustively();
      } else {
        subJoins.searchGreedily(costly(network, runner));
      }
      JoinOrder cheapest = subJoins.cheapest();
      double after = cheapest.joins().mapToDouble(join -> subJoins.interval(join).upper()).sum();
      if (before > CLEAR_GAIN * after) {
        return Optional.of(new OrderChoice(cheapest, subJoins, before, after));
      }
    }
    subJoins.estimate(
        Stream.concat(given.joins(), network.ids().stream().mapToObj(RelationSet::of)));
    return Optional.of(new OrderChoice(given, subJoins, before, before));
  }

  /** The relation, if there is one, that takes longer to scan than all the others together. */
  private static RelationSet costly(Network network, Runner runner) {
    double all = network.ids().stream().mapToDouble(runner::expectedRows).sum();
    return RelationSet.of(network.ids().stream().filter(id -> runner.expectedRows(id) > all / 2));
  }
}
