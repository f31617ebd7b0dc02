package io.einsketch.spark.internal.stats;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.join.engine.Estimates;
import io.einsketch.internal.join.interval.BernoulliSample;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.OwnWork;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Weights;
import io.einsketch.spark.internal.run.Jobs;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.LessThan;
import org.apache.spark.sql.catalyst.expressions.Rand$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;

/**
 * Joins a uniform sample of the larger of two tables with all of the other, in one scan of each. It
 * needs a bound on the matches of one row, and is close only if many rows come near that. Where
 * that is so, it spares the several scans that a sample by priority takes.
 */
record UniformSample(Join join, UpperBounds.Sides sides) {
  /** Pairs that a core tests in about the time that it takes to start a job. */
  private static final double PAIRS_PER_CORE = 1e7;

  private static final double MAX_DRAWN = 100_000;

  /** The pairs that meet all the join's conditions. Nothing if a side has a join of its own. */
  Optional<Estimate> estimate(SparkSession spark, Options options) {
    double mostMatches = sides.matchesInSmaller();
    double pairs = PAIRS_PER_CORE * spark.sparkContext().defaultParallelism();
    double probability =
        Math.min(pairs / mostMatches, MAX_DRAWN) / Math.max(sides.left(), sides.right());
    if (!(probability > 0 && probability < 1)
        || Catalyst.nodes(join).skip(1).anyMatch(Operator::hasJoin)) {
      return Optional.empty();
    }
    LogicalPlan plan = drawnPairs(probability, options.seed());
    SparkPlan physical =
        OwnWork.planning(spark, plan, Catalyst.execution(spark, plan)::executedPlan);
    long drawn = Jobs.run(spark, () -> physical.executeCollect()[0].getLong(0));
    return Optional.of(
        new Estimates(options)
            .sampled(
                new BernoulliSample((double) drawn, probability, mostMatches)
                    .interval(options.confidence()),
                "a uniform sample of the larger side was joined"));
  }

  private LogicalPlan drawnPairs(double probability, long seed) {
    boolean samplesLeft = sides.left() >= sides.right();
    LogicalPlan sample =
        new Filter(
            new LessThan(Rand$.MODULE$.apply(seed), Weights.constant(probability)),
            samplesLeft ? join.left() : join.right());
    Join drawn =
        Joins.hinted(
            Joins.of(
                samplesLeft ? sample : join.left(),
                Joins.INNER,
                samplesLeft ? join.right() : sample,
                Joins.conditions(join)),
            samplesLeft ? Joins.BROADCAST_LEFT : Joins.BROADCAST_RIGHT);
    LogicalPlan count =
        Shims.aggregate(List.of(), List.of(Plans.count(Weights.constant(1))), drawn);
    count.setAnalyzed();
    return count;
  }
}
