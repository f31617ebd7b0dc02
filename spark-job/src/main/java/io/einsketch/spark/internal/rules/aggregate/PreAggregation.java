package io.einsketch.spark.internal.rules.aggregate;

import com.google.common.collect.Iterators;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.contract.EagerAggregation;
import io.einsketch.spark.internal.rules.session.Attempts;
import io.einsketch.spark.internal.rules.session.JoinTags;
import io.einsketch.spark.internal.rules.session.OptimizerRule;
import io.einsketch.spark.internal.rules.session.Settings;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.KeyPairs;
import io.einsketch.spark.internal.stats.Work;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Aggregates the sides of joins first, where an aggregate stands above a join that explodes. Bounds
 * rule that out for most joins, which are then left as they are without an estimate.
 *
 * @param cyclic whether it takes the joins that form a cycle, or all the others
 */
public record PreAggregation(boolean cyclic) implements OptimizerRule {
  private static final int ESTIMATED_TOGETHER = 3;
  private static final double LEAST_GAIN = 2;

  /** It orders those joins itself, so no search for an order need come before it. */
  public static PreAggregation ofTrees() {
    return new PreAggregation(false);
  }

  /** It leaves those joins in their order, which had better be a good one by then. */
  public static PreAggregation ofCycles() {
    return new PreAggregation(true);
  }

  @Override
  public String purpose() {
    return "choosing whether to aggregate before joins";
  }

  @Override
  public Settings.Switch setting() {
    return Settings.Switch.PRE_AGGREGATE;
  }

  @Override
  public LogicalPlan rewrite(LogicalPlan plan, JoinStatistics statistics) {
    UpperBounds bounds = JoinTags.bounds(statistics);
    return new Search(
            cyclic, Settings.of(statistics.spark()).isForced(setting()), statistics, bounds)
        .rewrite(plan);
  }

  private record Search(
      boolean cyclic, boolean forced, JoinStatistics statistics, UpperBounds bounds) {
    LogicalPlan rewrite(LogicalPlan plan) {
      LogicalPlan node = plan.mapChildren(this::rewrite);
      if (!EagerAggregation.suits(node)
          || JoinTags.isRewritten(node)
          || EagerAggregation.hasCycle(node) != cyclic) {
        return node;
      }
      double harmless = new Work(statistics.spark()).harmlessRows(bounds.expectedRows(node));
      Optional<String> reason =
          forced ? Optional.of("it is set to do so always") : firstExplosion(node, harmless);
      if (reason.isEmpty()) {
        return node;
      }
      LogicalPlan contracted = new EagerAggregation(bounds).of((Aggregate) node);
      double after = bounds.mostRows(Joins.within(contracted), harmless);
      if (!forced && after > harmless && gainsLittle(node, contracted)) {
        return node;
      }
      Catalyst.descendants(contracted)
          .filter(Aggregate.class::isInstance)
          .forEach(JoinTags::noteRewritten);
      Attempts.LOG.warn(
          "einsketch aggregates before joining, since {}{}",
          reason.get(),
          Double.isFinite(after)
              ? String.format(Locale.ROOT, "; now no join makes more than %,.0f rows", after)
              : "");
      return contracted;
    }

    /** A lone join whose sides both keep columns of many values is left to the other rules. */
    private boolean gainsLittle(LogicalPlan aggregate, LogicalPlan contracted) {
      List<Join> before = Joins.within(aggregate);
      if (before.size() != 1) {
        return false;
      }
      Join after = Joins.within(contracted).get(0);
      KeyPairs pairs = statistics.pairs();
      // Columns such as ids show that for a scan, where a trial takes a shuffle.
      return Catalyst.descendants((LogicalPlan) after)
              .allMatch(node -> !(node instanceof Aggregate side) || bounds.mergesNoRows(side))
          || LEAST_GAIN * pairs.tested(after, 0).lower()
              > pairs.of(before.get(0)).orElseThrow().value();
    }

    private Optional<String> firstExplosion(LogicalPlan aggregate, double harmless) {
      // Each estimate may let the bounds clear the joins above it, so these are found as they are
      // needed.
      Iterator<Join> suspects =
          Iterators.filter(
              EagerAggregation.joinsBelow(aggregate).iterator(),
              join ->
                  Joins.givesPairs(join)
                      && !JoinTags.isRewritten(join)
                      && KeyPairs.canEstimate(join)
                      && !bounds.prove(join, rows -> rows.applyAsDouble(join) <= harmless));
      Optional<String> found = Optional.empty();
      for (Iterator<List<Join>> groups = Iterators.partition(suspects, ESTIMATED_TOGETHER);
          found.isEmpty() && groups.hasNext(); ) {
        List<Join> joins = groups.next();
        statistics.pairs().estimate(joins);
        found = joins.stream().flatMap(join -> explosion(join, harmless).stream()).findFirst();
      }
      return found;
    }

    private Optional<String> explosion(Join join, double harmless) {
      return statistics
          .pairs()
          .of(join)
          .filter(pairs -> pairs.lower() > harmless)
          .map(
              pairs ->
                  String.format(
                      Locale.ROOT,
                      "the join of %s would pair about %,.0f rows",
                      statistics.text().sides(join),
                      pairs.value()));
    }
  }
}
