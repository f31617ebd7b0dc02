package io.einsketch.spark.internal.stats;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import io.einsketch.Estimate;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.SameRows;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Measure;
import io.einsketch.spark.internal.plan.network.NetworkFinder;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Sizes the parts of an optimised plan, from the bottom up, and remembers their rows. It works in
 * waves: all the parts that need nothing but what is known already are estimated together.
 */
final class RowCounts {
  private final JoinStatistics statistics;
  private final NetworkFinder networks;
  private final PartPlanner planner;
  private final ComputedInputs inputs;
  private final MatchedJoins matched;
  private final LookupJoins lookups = new LookupJoins(this);
  private final Map<SameRows, Estimate> known = new HashMap<>();

  private final Map<SameRows, Estimate> rough = new HashMap<>();

  /** Spark may have to compute these anyway, as the inputs of the joins above them. */
  private final Set<SameRows> belowJoins = new HashSet<>();

  RowCounts(JoinStatistics statistics) {
    this.statistics = statistics;
    networks = statistics.networks();
    Broadcasts broadcasts = Broadcasts.of(statistics.options());
    planner = new PartPlanner(networks, this, broadcasts);
    inputs = new ComputedInputs(statistics.snapshot(), networks, this, broadcasts);
    matched = new MatchedJoins(statistics, this, inputs);
  }

  List<Estimate> of(List<LogicalPlan> plans) {
    Map<SameRows, Integer> waveOf = new LinkedHashMap<>();
    plans.stream().filter(plan -> find(plan).isEmpty()).forEach(plan -> noteInputs(plan, false));
    plans.forEach(plan -> wave(key(plan), waveOf));
    waveOf.keySet().stream()
        .collect(Collectors.groupingBy(waveOf::get, TreeMap::new, Collectors.toList()))
        .values()
        .forEach(this::sizeTogether);
    return plans.stream().map(plan -> find(plan).orElseThrow()).toList();
  }

  Interval interval(LogicalPlan plan) {
    return Interval.of(of(List.of(plan)).get(0));
  }

  /** Only if it has been sized. */
  Optional<Estimate> find(LogicalPlan plan) {
    return Plans.hasOneRow(plan)
        ? Optional.of(statistics.estimates().exactly(1, "it has one row"))
        : Optional.ofNullable(known.get(key(plan)));
  }

  /** Of a join that has been sized by counting them. */
  Optional<JoinMatches> matches(LogicalPlan join) {
    return matched.find(join);
  }

  LookupJoins lookups() {
    return lookups;
  }

  /** Notes rows that were counted on the way. */
  void put(LogicalPlan plan, Estimate rows) {
    known.putIfAbsent(key(plan), rows);
  }

  /** Notes rows that were estimated with less care. */
  void putRough(LogicalPlan plan, Estimate rows) {
    (rows.exact() ? known : rough).put(key(plan), rows);
  }

  /** Such rows if they stand out from their noise, and otherwise the usual estimate. */
  Estimate roughly(LogicalPlan plan) {
    return find(plan)
        .or(() -> Optional.ofNullable(rough.get(key(plan))).filter(Estimate::resolved))
        .orElseGet(() -> of(List.of(plan)).get(0));
  }

  /**
   * The pairs of rows with equal keys that a join meets, if they are one network that can be
   * scanned.
   */
  Optional<JoinNetwork> pairsAsNetwork(Join join) {
    Join pairs = networks.pairs(join);
    noteInputs(pairs, false);
    of(planner.prerequisites(pairs, false));
    // No lookup is skipped, since the network's relations must be those of the join's sides.
    List<Part> parts = prepared(planner.parts(Measure.ofRows(pairs)));
    return parts.size() == 1
            && parts.get(0) instanceof NetworkPart part
            && !part.superset()
            && part.sources().size() == networks.relations(pairs)
        ? Optional.of(part.query())
        : Optional.empty();
  }

  boolean isComputable(LogicalPlan plan) {
    of(planner.prerequisites(plan, true));
    return planner.isComputable(plan);
  }

  /** Ready to scan. A measure has none if it would take a join that explodes. */
  List<Part> parts(Measure measure) {
    noteInputs(measure.rows(), false);
    countLowerOuterJoins(measure.rows());
    of(planner.prerequisites(measure.rows(), false));
    return prepared(planner.parts(lookups.skippedIn(measure)));
  }

  /** That takes no longer than to size their pairs, and shows which of them can be skipped. */
  private void countLowerOuterJoins(LogicalPlan plan) {
    Lists.reverse(Joins.within(plan)).stream()
        .filter(join -> MatchedJoins.suits(join) && Joins.isOuter(join))
        .filter(join -> belowJoins.contains(new SameRows(join)))
        .forEach(matched::count);
  }

  private static SameRows key(LogicalPlan plan) {
    return new SameRows(Plans.withAsManyRows(plan));
  }

  /** How many waves must come before that of a plan, or -1 if it has been sized. */
  private int wave(SameRows part, Map<SameRows, Integer> waveOf) {
    if (find(part.plan()).isPresent()) {
      return -1;
    } else if (!waveOf.containsKey(part)) {
      int latest = -1;
      for (LogicalPlan earlier : prerequisites(part)) {
        latest = Math.max(latest, wave(key(earlier), waveOf));
      }
      waveOf.put(part, latest + 1);
    }
    return requireNonNull(waveOf.get(part));
  }

  private List<LogicalPlan> prerequisites(SameRows part) {
    return MatchedJoins.suits(part.plan())
        ? Plans.inputs(part.plan()).stream()
            .flatMap(input -> planner.prerequisites(input, true).stream())
            .toList()
        : planner.prerequisites(part.plan(), isComputedAnyway(part));
  }

  private void sizeTogether(List<SameRows> wave) {
    wave.stream()
        .map(SameRows::plan)
        .filter(MatchedJoins::suits)
        .forEach(join -> matched.count((Join) join));
    Map<SameRows, List<Part>> planned = new LinkedHashMap<>();
    for (SameRows part : Iterables.filter(wave, part -> !known.containsKey(part))) {
      boolean computed = isComputedAnyway(part) && planner.isComputable(part.plan());
      Measure rows = Measure.ofRows(computed ? Plans.asTable(part.plan()) : part.plan());
      planned.put(part, planner.parts(lookups.skippedIn(rows)));
    }
    planned.keySet().removeIf(known::containsKey);
    Iterator<Answer> answers =
        statistics
            .estimate(
                planned.values().stream()
                    .filter(parts -> !parts.isEmpty())
                    .map(parts -> new PartSum(prepared(parts), statistics.options()))
                    .toList())
            .iterator();
    planned.forEach(
        (part, parts) ->
            known.put(
                part,
                (parts.isEmpty()
                        ? statistics.onlyBounds(bounds(part.plan()))
                        : answers.next().result())
                    .total()));
  }

  /**
   * To sample a join that Spark computes for a join above it would only add to the work. An inner
   * join on equalities is no such case: its rows are its pairs, which decide whether Spark may
   * compute it at all.
   */
  private boolean isComputedAnyway(SameRows part) {
    return part.plan() instanceof Join join
        && belowJoins.contains(part)
        && !networks.isNetwork(join)
        && !Joins.isInnerEquiJoin(join);
  }

  private void noteInputs(LogicalPlan node, boolean belowJoin) {
    if (!belowJoin || belowJoins.add(new SameRows(node))) {
      Plans.inputs(node).forEach(input -> noteInputs(input, belowJoin || node instanceof Join));
    }
  }

  private Interval bounds(LogicalPlan node) {
    return RowBounds.of(node, of(Plans.inputs(node)).stream().map(Interval::of).toList());
  }

  private List<Part> prepared(List<Part> parts) {
    return parts.stream().map(part -> part.mapPlans(inputs::prepare)).toList();
  }
}
