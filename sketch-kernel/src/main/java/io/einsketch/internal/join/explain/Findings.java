package io.einsketch.internal.join.explain;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** What explain learns about the sub-joins and orders of a network. */
public record Findings(Estimate whole, SubJoins subJoins, JoinOrder cheapest) {
  /**
   * Its scans also begin the search for {@link HotKeys}.
   *
   * @param rivals orders whose sub-joins are estimated too
   * @param companions other work that is to {@linkplain SharedRounds#bringAlong share} those scans
   */
  public static Findings of(
      Network network,
      Runner runner,
      Options options,
      List<JoinOrder> rivals,
      List<Function<Runner, ?>> companions) {
    if (network.relations().size() >= RelationSet.MAX_RELATIONS) {
      throw new BadInputException(
          "explain takes at most %d relations".formatted(RelationSet.MAX_RELATIONS - 1));
    }
    SharedRounds sharedRounds = SharedRounds.of(runner, options);

    sharedRounds.bringAlong(
        new HotKeys(network, options).firstScans(Relation.indicesOf(network.relations())));
    sharedRounds.bringAlong(companions);
    SubJoins subJoins = SubJoins.searched(network, sharedRounds, options);
    subJoins.estimate(rivals.stream().flatMap(JoinOrder::intermediates));
    Estimate whole =
        Optional.ofNullable(subJoins.estimates().get(network.ids()))
            .orElseGet(
                () ->
                    sharedRounds
                        .<Estimate>run(List.of(shared -> Engine.estimate(network, shared, options)))
                        .get(0));
    return new Findings(whole, subJoins, subJoins.cheapest());
  }
}
