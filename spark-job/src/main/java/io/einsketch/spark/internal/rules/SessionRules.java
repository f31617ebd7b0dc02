package io.einsketch.spark.internal.rules;

import com.google.common.base.Preconditions;
import io.einsketch.Options;
import io.einsketch.spark.internal.catalyst.OwnWork;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.rules.aggregate.PreAggregation;
import io.einsketch.spark.internal.rules.broadcast.BroadcastCheck;
import io.einsketch.spark.internal.rules.guard.GuardHooks;
import io.einsketch.spark.internal.rules.range.RangeBinning;
import io.einsketch.spark.internal.rules.reorder.Reordering;
import io.einsketch.spark.internal.rules.session.Attempts;
import io.einsketch.spark.internal.rules.session.NamedRule;
import io.einsketch.spark.internal.rules.session.OptimizerRule;
import io.einsketch.spark.internal.rules.session.RunningQuery;
import io.einsketch.spark.internal.rules.session.Settings;
import io.einsketch.spark.internal.rules.skew.HotKeySplitting;
import io.einsketch.spark.internal.stats.JoinStatistics;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.RowLevelWrite;
import org.apache.spark.sql.catalyst.plans.logical.Sample;
import org.apache.spark.sql.catalyst.plans.logical.Subquery;

/** Connects the guard and the optimiser's rules to Spark. */
public final class SessionRules {
  /** In the order in which they run. */
  private static final List<OptimizerRule> OPTIMIZER_RULES =
      List.of(
          new RangeBinning(),
          PreAggregation.ofTrees(),
          new Reordering(),
          PreAggregation.ofCycles(),
          new BroadcastCheck(),
          new HotKeySplitting());

  private SessionRules() {}

  public static void injectAll(SparkSessionExtensions extensions) {
    extensions.injectPreCBORule(
        spark -> new NamedRule<>("EinsketchOptimize", plan -> optimize(spark, plan)));
    GuardHooks.inject(extensions);
  }

  /** The rules share one query's statistics, and its time. */
  private static LogicalPlan optimize(SparkSession spark, LogicalPlan plan) {
    if (!plan.exists(node -> Operator.isJoin(node) || Joins.hasFutureJoins(node))
        || OwnWork.isUnderWay(spark)
        || RunningQuery.isExplain(spark)) {
      return plan;
    }
    List<OptimizerRule> enabled =
        OPTIMIZER_RULES.stream().filter(rule -> Settings.of(spark).isOn(rule.setting())).toList();
    if (enabled.isEmpty() || mustStay(plan)) {
      return plan;
    }
    Attempts attempts = new Attempts(spark);
    try (JoinStatistics statistics =
        new JoinStatistics(spark, Options.defaults(), RunningQuery.names(spark, List.of()))) {
      LogicalPlan best = plan;
      for (OptimizerRule rule : enabled) {
        LogicalPlan given = best;
        best =
            attempts
                .run(
                    rule.purpose(),
                    () -> requireResolved(rule.rewrite(given, statistics), given),
                    "Spark's plan stays")
                .orElse(given);
      }
      return best;
    }
  }

  /** Spark would fail on it only later, when its own plan is lost. */
  private static LogicalPlan requireResolved(LogicalPlan rewritten, LogicalPlan given) {
    Preconditions.checkState(rewritten.resolved() || !given.resolved(), "the plan is not valid");
    return rewritten;
  }

  /**
   * Spark rewrites a correlated subquery, and plans the scan of a MERGE's target, by their shapes.
   * A stream's state is laid out by its plan.
   */
  private static boolean mustStay(LogicalPlan plan) {
    return (plan instanceof Subquery subquery && subquery.correlated())
        || plan.isStreaming()
        || plan instanceof RowLevelWrite
        || plan.exists(SessionRules::seesOrderOfJoinedRows);
  }

  /** A seeded random number, a sample and a row's id all follow from the position of the row. */
  private static boolean seesOrderOfJoinedRows(LogicalPlan node) {
    return (node instanceof Sample || !Plans.isDeterministic(node))
        && node.exists(below -> below instanceof Join || below instanceof CTERelationRef);
  }
}
