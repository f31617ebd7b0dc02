package io.einsketch.spark;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.explain.Findings;
import io.einsketch.internal.join.explain.HotKeys;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.internal.job.QueryJob;
import io.einsketch.spark.internal.query.JoinQuery;
import io.einsketch.spark.internal.query.QueryLimits;
import io.einsketch.spark.internal.query.QueryWriter;
import io.einsketch.spark.internal.query.SparkOrder;
import io.einsketch.spark.internal.run.Snapshot;
import io.einsketch.spark.internal.size.SizedPlan;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Puts what is found about a query's joins in the query's own names and values. */
final class Explainer {
  private record HotValues(List<Explanation.Key> keys, List<Explanation.HotKey> values) {
    static final HotValues NONE = new HotValues(List.of(), List.of());
  }

  private Explainer() {}

  static Explanation explain(QueryJob job, Options options) {
    Optional<Explanation.Whole> network =
        job.joinedRows()
            .filter(rows -> rows.operands().size() < RelationSet.MAX_RELATIONS)
            .map(rows -> ofNetwork(rows, options));
    return QueryLimits.withinDepth(
        () -> {
          try (SizedPlan plan = SizedPlan.of(job.query(), options)) {
            return explain(plan, network, options);
          }
        });
  }

  private static Explanation explain(
      SizedPlan plan, Optional<Explanation.Whole> network, Options options) {
    List<SizedPlan.SizedJoin> joins = plan.joins();
    HotValues hot =
        network.isPresent() && joins.size() == 1
            ? new HotValues(network.get().keys(), network.get().hotKeys())
            : plan.pairsOfBlowUp().map(pairs -> hotValues(pairs, options)).orElse(HotValues.NONE);
    return new Explanation(
        network.orElseGet(() -> ofLargestJoin(plan, hot)),
        new PlanStep(plan.outline()),
        joins.stream()
            .map(join -> new PlannedJoin(join, join.blowsUp() ? hot.values : List.of()))
            .toList());
  }

  private static Explanation.Whole ofLargestJoin(SizedPlan plan, HotValues hot) {
    SizedPlan.Order sparks = plan.order();
    Explanation.Order order =
        new Explanation.Order(
            sparks.tree(), sparks.joins(), sparks.intermediateRows(), Optional.empty());
    return new Explanation.Whole(
        plan.largestJoin(), hot.keys, Map.of(), false, order, Optional.of(order), hot.values);
  }

  private static HotValues hotValues(SizedPlan.Pairs pairs, Options options) {
    KeyReport report = new KeyReport(pairs.network(), pairs.names(), pairs.keyTexts());
    Map<Integer, Explanation.Key> keys = report.keys(pairs.indices());
    UnaryOperator<Estimate> atMost =
        rows ->
            new Engine(options)
                .known(
                    new Interval(rows.value(), 0, rows.upper()),
                    false,
                    "these pairs meet the join's other conditions only in part")
                .total();
    try (Snapshot snapshot =
        Snapshot.shared(pairs.network().spark(), pairs.network().sources(), options)) {
      List<HotKeys.Hit> hits =
          new HotKeys(pairs.network().network(), options).find(pairs.indices(), snapshot.runner());
      return new HotValues(
          List.copyOf(keys.values()),
          report.hotKeys(
              snapshot,
              hits,
              pairs.rows(),
              keys,
              pairs.superset() ? atMost : UnaryOperator.identity()));
    }
  }

  private static Explanation.Whole ofNetwork(JoinQuery query, Options options) {
    QueryWriter writer = new QueryWriter(query);
    List<String> names = writer.names();
    KeyReport report = new KeyReport(query, names, writer.keys());
    Map<Integer, Explanation.Key> keys =
        report.keys(Relation.indicesOf(query.network().relations()));
    Optional<JoinOrder> sparks = SparkOrder.of(query);
    try (Snapshot snapshot = Snapshot.shared(query.spark(), query.sources(), options)) {
      Findings findings =
          Findings.of(query.network(), snapshot.runner(), options, sparks.stream().toList());
      Map<List<String>, Estimate> subJoins = new LinkedHashMap<>();
      findings
          .subJoins()
          .estimates()
          .forEach((ids, estimate) -> subJoins.put(named(ids, names), estimate));
      return new Explanation.Whole(
          findings.whole(),
          List.copyOf(keys.values()),
          subJoins,
          findings.subJoins().isExhaustive(),
          order(findings.cheapest(), findings, writer),
          sparks.map(order -> order(order, findings, writer)),
          report.hotKeys(
              snapshot, findings.hotKeys(), findings.whole(), keys, UnaryOperator.identity()));
    }
  }

  private static Explanation.Order order(JoinOrder order, Findings findings, QueryWriter writer) {
    return new Explanation.Order(
        order.format(writer.names()::get),
        order.joins().map(ids -> named(ids, writer.names())).toList(),
        findings.subJoins().intermediateRows(order),
        writer.inOrder(order));
  }

  private static List<String> named(RelationSet ids, List<String> names) {
    return ids.stream().mapToObj(names::get).toList();
  }
}
