package io.einsketch.spark.internal.stats;

import static java.util.Objects.requireNonNull;

import io.einsketch.Estimate;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.JoinGraph;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Networks;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Estimates the pairs of rows that joins meet. For a rule that is done roughly, from plain tables
 * alone.
 */
public final class KeyPairs {
  private final JoinStatistics statistics;
  private final IdentityHashMap<LogicalPlan, Optional<Estimate>> estimated =
      new IdentityHashMap<>();

  KeyPairs(JoinStatistics statistics) {
    this.statistics = statistics;
  }

  /** Whether that takes only a scan of each table, and no work of Spark's. */
  public static boolean canEstimate(Join join) {
    return Plans.inputs(join).stream()
        .allMatch(side -> JoinGraph.of(relaxed(side)).relations().stream().allMatch(Plans::isScan));
  }

  /**
   * Takes a join that it can. The joins below it count as inner joins on their keys, and a subquery
   * as letting every row pass.
   */
  public Optional<Estimate> of(Join join) {
    estimate(List.of(join));
    return requireNonNull(estimated.get(join));
  }

  /** The same for several, which share their scans. */
  public void estimate(List<Join> joins) {
    IdentityHashMap<Join, PartSum> sums = new IdentityHashMap<>();
    for (Join join : joins) {
      if (estimated.putIfAbsent(join, Optional.empty()) == null) {
        network(join).ifPresent(network -> sums.put(join, LimitCheck.roughly(statistics, network)));
      }
    }
    List<Join> asked = joins.stream().filter(sums::containsKey).toList();
    Iterator<Answer> answers =
        statistics.estimate(asked.stream().map(sums::get).toList()).iterator();
    asked.forEach(join -> estimated.put(join, Optional.of(answers.next().result().total())));
  }

  /**
   * The pairs of rows on which a join would test its condition. A semi or anti join tests a row
   * only until it finds a partner, so it is taken to find those at an even pace.
   */
  public Estimate tested(Join join, double enough) {
    Estimate onKeys = onKeys(join);
    if (Joins.givesPairs(join) || onKeys.value() <= enough) {
      return onKeys;
    }
    List<Estimate> rows =
        statistics
            .counts()
            .of(
                List.of(
                    join.left(),
                    Joins.of(join.left(), Joins.INNER, join.right(), Joins.conditions(join))));
    double share = Math.min(1, rows.get(0).value() / rows.get(1).value());
    return share == 1
        ? onKeys
        : statistics
            .estimates()
            .sampled(
                new Interval(share * onKeys.value(), share * onKeys.lower(), onKeys.upper()),
                "a row is tested until it has a partner");
  }

  /** The pairs with equal keys of any join, sized with the usual care. */
  Estimate onKeys(Join join) {
    return statistics.counts().of(List.of(statistics.networks().pairs(join))).get(0);
  }

  /** The most rows of an inner join that has been estimated. It is infinite for any other plan. */
  public double mostRows(LogicalPlan node) {
    return estimated
        .getOrDefault(node, Optional.empty())
        .filter(pairs -> Joins.isInner((Join) node))
        .map(Estimate::upper)
        .orElse(Double.POSITIVE_INFINITY);
  }

  private Optional<JoinNetwork> network(Join join) {
    JoinGraph graph =
        JoinGraph.of(
            Joins.onKeys(Joins.withSides(join, relaxed(join.left()), relaxed(join.right()))));
    graph.relations().forEach(LogicalPlan::setAnalyzed);
    return new Networks(graph, statistics.text().names()).ofKeys().value();
  }

  private static LogicalPlan relaxed(LogicalPlan node) {
    if (node instanceof Join join) {
      return Joins.isSemiOrAnti(join)
          ? relaxed(join.left())
          : Joins.givesPairs(join)
              ? Joins.onKeys(Joins.withSides(join, relaxed(join.left()), relaxed(join.right())))
              : join;
    } else if (node instanceof Filter filter && !node.subqueries().isEmpty()) {
      return Plans.filter(
          Catalyst.conjuncts(filter.condition())
              .filter(test -> !SubqueryExpression.hasSubquery(test)),
          relaxed(filter.child()));
    }
    return node.mapChildren(KeyPairs::relaxed);
  }
}
