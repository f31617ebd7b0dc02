package io.einsketch.spark.internal.rules.session;

import com.google.errorprone.annotations.FormatMethod;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.names.JoinText;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.Work;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.optimizer.RewritePredicateSubquery;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** A rule that looks at one join at a time, from the bottom of the plan up. */
public interface JoinRule extends OptimizerRule {
  /**
   * What a rule has to go by.
   *
   * @param forced whether it is to apply wherever it can, and not only where it pays
   * @param aggregated whether the join's rows go straight into an aggregate
   */
  record Context(
      JoinStatistics statistics, UpperBounds bounds, boolean forced, boolean aggregated) {
    private Context below(LogicalPlan node) {
      return new Context(
          statistics,
          bounds,
          forced,
          node instanceof Aggregate || (aggregated && Operator.keepsPositions(node)));
    }

    public SparkSession spark() {
      return statistics.spark();
    }

    /** The rows or pairs up to which a join is quicker as it is. */
    public double harmlessRows(Join join) {
      return forced ? -1 : new Work(spark()).harmlessRows(bounds.expectedRows(join));
    }

    /** Whether bounds show that the pairs of rows with equal keys are no more than those. */
    public boolean hasFewPairs(Join join) {
      Join pairs = Joins.isInner(join) ? join : Joins.onKeys(join);
      double harmless = harmlessRows(join);
      return !forced && bounds.prove(join, rows -> rows.applyAsDouble(pairs) <= harmless);
    }

    /** Logs a rewrite. */
    @FormatMethod
    public void log(Join join, String template, Object... figures) {
      Attempts.LOG.warn(
          "einsketch rewrites the {} of {}: {}",
          JoinText.kind(join),
          statistics.text().sides(join),
          String.format(Locale.ROOT, template, figures));
    }
  }

  /** Another plan for the join's rows, if that is better. */
  Optional<LogicalPlan> rewrite(Join join, Context context);

  @Override
  default LogicalPlan rewrite(LogicalPlan plan, JoinStatistics statistics) {
    return rewriteAll(
        plan,
        new Context(
            statistics,
            JoinTags.bounds(statistics),
            Settings.of(statistics.spark()).isForced(setting()),
            false));
  }

  /**
   * Spark makes joins of EXISTS and IN only later, so they are made here where that leads to a
   * rewrite.
   */
  private LogicalPlan rewriteAll(LogicalPlan plan, Context context) {
    LogicalPlan node = plan.mapChildren(input -> rewriteAll(input, context.below(plan)));
    if (Joins.hasFutureJoins(node)) {
      LogicalPlan joins = RewritePredicateSubquery.apply(node);
      LogicalPlan rewritten = rewriteAbove(node.children().head(), joins, context);
      return rewritten.fastEquals(joins) ? node : rewritten;
    }
    return rewriteOne(node, context);
  }

  private LogicalPlan rewriteAbove(LogicalPlan done, LogicalPlan plan, Context context) {
    return plan.fastEquals(done)
        ? plan
        : rewriteOne(plan.mapChildren(input -> rewriteAbove(done, input, context)), context);
  }

  private LogicalPlan rewriteOne(LogicalPlan node, Context context) {
    return node instanceof Join join && !JoinTags.isRewritten(join)
        ? rewrite(join, context).orElse(join)
        : node;
  }
}
