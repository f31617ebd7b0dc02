package io.einsketch.internal.join.explain;

import static java.util.Objects.requireNonNull;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.network.Network;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The estimates of a network's connected sub-joins, by the ids of their relations. */
public final class SubJoins {
  /** With more relations than this, only the sub-joins that a greedy search meets are estimated. */
  public static final int MAX_EXHAUSTIVE = 10;

  private final Network network;
  private final SharedRounds sharedRounds;
  private final Options options;
  private final Map<RelationSet, Estimate> estimates =
      new TreeMap<>(
          Comparator.comparingInt(RelationSet::size).thenComparingLong(RelationSet::bits));

  SubJoins(Network network, SharedRounds sharedRounds, Options options) {
    this.network = network;
    this.sharedRounds = sharedRounds;
    this.options = options;
  }

  /** As thoroughly as explain does. */
  static SubJoins searched(Network network, SharedRounds sharedRounds, Options options) {
    SubJoins subJoins = new SubJoins(network, sharedRounds, options);
    if (subJoins.isExhaustive()) {
      subJoins.searchExhaustively();
    } else {
      subJoins.searchGreedily(new RelationSet(0));
    }
    return subJoins;
  }

  void searchExhaustively() {
    estimate(LongStream.range(1, 1L << network.relations().size()).mapToObj(RelationSet::new));
  }

  public boolean isExhaustive() {
    return network.relations().size() <= MAX_EXHAUSTIVE;
  }

  /** From the fewest relations to the most. */
  public Map<RelationSet, Estimate> estimates() {
    return Collections.unmodifiableMap(estimates);
  }

  /** Makes sure that the connected parts of each set of relations are estimated. */
  void estimate(Stream<RelationSet> sets) {
    Map<NetworkForm, List<RelationSet>> missing =
        sets.flatMap(this::parts)
            .distinct()
            .filter(part -> !estimates.containsKey(part))
            .collect(Collectors.groupingBy(this::formOf, LinkedHashMap::new, Collectors.toList()));
    List<List<RelationSet>> classes = List.copyOf(missing.values());
    List<Estimate> results =
        sharedRounds.run(
            classes.stream()
                .map(equal -> network.restrictedTo(equal.get(0)))
                .<Function<Runner, Estimate>>map(
                    subJoin -> runner -> Engine.estimate(subJoin, runner, options))
                .toList());
    for (int position = 0; position < classes.size(); position++) {
      for (RelationSet part : classes.get(position)) {
        estimates.put(part, results.get(position));
      }
    }
  }

  private NetworkForm formOf(RelationSet part) {
    return NetworkForm.of(network.restrictedTo(part), sharedRounds.runner());
  }

  /**
   * Joins the two neighbouring groups whose join is smallest, until no neighbours are left.
   *
   * @param costly relations that are not scanned for a step while another join adds no rows
   */
  void searchGreedily(RelationSet costly) {
    List<RelationSet> groups =
        new ArrayList<>(
            network.relations().stream().map(relation -> RelationSet.of(relation.id())).toList());
    estimate(groups.stream());
    while (true) {
      List<RelationSet> joins =
          groups.stream()
              .flatMap(
                  left -> groups.stream().filter(right -> !right.equals(left)).map(left::union))
              .distinct()
              .filter(pair -> parts(pair).count() == 1)
              .toList();
      if (joins.isEmpty()) {
        return;
      }
      RelationSet smallest =
          smallest(joins.stream().filter(join -> !join.overlaps(costly)).toList())
              .filter(
                  join ->
                      groups.stream()
                          .filter(join::containsAll)
                          .anyMatch(side -> rows(join) <= rows(side)))
              .or(() -> smallest(joins))
              .orElseThrow();
      groups.removeIf(smallest::containsAll);
      groups.add(smallest);
    }
  }

  private Optional<RelationSet> smallest(List<RelationSet> joins) {
    estimate(joins.stream());
    return joins.stream().min(Comparator.comparingDouble(this::rows));
  }

  private Stream<RelationSet> parts(RelationSet relations) {
    return network.restrictedTo(relations).components().stream().map(Network::ids);
  }

  /** Where noise hides a size, the middle of its interval is a safer guess than the estimate. */
  public double rows(RelationSet relations) {
    return parts(relations)
        .map(part -> requireNonNull(estimates.get(part)))
        .mapToDouble(
            estimate ->
                estimate.resolved() ? estimate.value() : (estimate.lower() + estimate.upper()) / 2)
        .reduce(1, (a, b) -> a * b);
  }

  /** Limits on the rows, if the connected parts have been estimated. */
  public Interval interval(RelationSet relations) {
    return parts(relations)
        .map(part -> Interval.of(requireNonNull(estimates.get(part))))
        .reduce(Interval::times)
        .orElseThrow();
  }

  public double intermediateRows(JoinOrder order) {
    return order.intermediates().mapToDouble(this::rows).sum();
  }

  /** The order with the fewest intermediate rows that the estimates show. Cross joins come last. */
  JoinOrder cheapest() {
    record Plan(JoinOrder order, double rowsMade) {}
    Map<RelationSet, Plan> best = new LinkedHashMap<>();
    for (RelationSet set : estimates.keySet()) {
      double own = rows(set);
      Stream<Plan> plans =
          set.size() == 1
              ? Stream.of(new Plan(JoinOrder.of(set.stream().findFirst().orElseThrow()), 0))
              : best.values().stream()
                  .flatMap(
                      left ->
                          Stream.ofNullable(
                                  set.containsAll(left.order.relations())
                                      ? best.get(set.minus(left.order.relations()))
                                      : null)
                              .filter(
                                  right ->
                                      right.order.relations().size()
                                          <= left.order.relations().size())
                              .map(
                                  right ->
                                      new Plan(
                                          left.order.join(right.order),
                                          left.rowsMade + right.rowsMade + own)));
      plans.min(Comparator.comparingDouble(Plan::rowsMade)).ifPresent(plan -> best.put(set, plan));
    }
    return parts(network.ids())
        .sorted(Comparator.comparingDouble(this::rows))
        .map(part -> requireNonNull(best.get(part)).order)
        .reduce(JoinOrder::join)
        .orElseThrow();
  }
}
