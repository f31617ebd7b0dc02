package io.einsketch.spark.internal.rules.session;

import io.einsketch.spark.internal.stats.JoinStatistics;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * A rule that may replace Spark's optimised plan by one that gives the same rows. It reads the
 * plan's joins, asks for their statistics, and scans nothing itself.
 */
public interface OptimizerRule {
  /** Such as "choosing the order of joins", for Spark's UI and the log. */
  String purpose();

  /** Its switch among the settings. */
  Settings.Switch setting();

  /** Takes a plan that has a join. After a fault or a time-out, Spark's own plan stays. */
  LogicalPlan rewrite(LogicalPlan plan, JoinStatistics statistics);
}
