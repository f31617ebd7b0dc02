package io.einsketch.spark.internal.size;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.interval.BernoulliSample;
import io.einsketch.spark.internal.query.Catalyst;
import io.einsketch.spark.internal.query.OwnWork;
import io.einsketch.spark.internal.query.Weights;
import io.einsketch.spark.internal.run.Jobs;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.LessThan;
import org.apache.spark.sql.catalyst.expressions.Rand$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.types.DataType;

/**
 * Joins a uniform sample of one table with all of another, in one scan of each. It needs a bound on
 * the matches of one row, and is close only if many rows come near that. Where that is so, it
 * spares the several scans that a sample by priority takes.
 *
 * @param samplesLeft or else the right side
 * @param rows at least those of the side to sample
 * @param mostMatches of any one of them
 */
public record SampledMatches(Join join, boolean samplesLeft, double rows, double mostMatches) {
  /** Pairs that a core tests in about the time that it takes to start a job. */
  private static final double PAIRS_PER_CORE = 1e7;

  private static final double MAX_DRAWN = 100_000;
  private static final int MAX_LISTED = 3;

  /** The pairs that meet all the join's conditions. Nothing if a side has a join of its own. */
  public Optional<Matches> estimate(SparkSession spark, Options options, TableLabels labels) {
    double pairs = PAIRS_PER_CORE * spark.sparkContext().defaultParallelism();
    double probability = Math.min(pairs / mostMatches, MAX_DRAWN) / rows;
    if (!(probability > 0 && probability < 1)
        || Catalyst.nodes(join).skip(1).anyMatch(Catalyst::hasJoin)) {
      return Optional.empty();
    }
    List<JoinCondition.Equality> equalities = JoinCondition.of(join).equalities();
    List<Expression> keys = equalities.stream().map(JoinCondition.Equality::left).toList();
    LogicalPlan plan = pairsByKey(keys, probability, options.seed());
    SparkPlan physical =
        OwnWork.planning(spark, plan, Catalyst.execution(spark, plan)::executedPlan);
    List<InternalRow> groups = Jobs.run(spark, () -> List.of(physical.executeCollect()));
    double drawn = groups.stream().mapToDouble(group -> group.getLong(0)).sum();
    Estimate estimate =
        new Engine(options)
            .sampled(
                new BernoulliSample(drawn, probability, mostMatches).interval(options.confidence()),
                "a uniform sample of the larger side was joined");
    String key =
        equalities.stream()
            .map(equality -> labels.text(equality.test()))
            .collect(Collectors.joining(" AND "));
    return Optional.of(
        new Matches(
            estimate,
            () ->
                groups.stream()
                    .filter(group -> !keys.isEmpty() && group.getLong(0) > 10 * mostMatches)
                    .sorted(Comparator.comparingLong(group -> -group.getLong(0)))
                    .limit(MAX_LISTED)
                    .map(
                        group ->
                            new Matches.Value(
                                key,
                                values(group, keys),
                                Map.of("the join", group.getLong(0) / probability)))
                    .toList()));
  }

  /** The count, and then the keys. */
  private LogicalPlan pairsByKey(List<Expression> keys, double probability, long seed) {
    LogicalPlan sample =
        new Filter(
            new LessThan(Rand$.MODULE$.apply(seed), Weights.constant(probability)),
            samplesLeft ? join.left() : join.right());
    Join drawn =
        Plans.hinted(
            Plans.join(
                samplesLeft ? sample : join.left(),
                Plans.INNER,
                samplesLeft ? join.right() : sample,
                Plans.conditions(join)),
            samplesLeft ? Plans.BROADCAST_LEFT : Plans.BROADCAST_RIGHT);
    LogicalPlan counts =
        Catalyst.aggregate(
            keys,
            Stream.concat(
                    Stream.of(Rewrites.count(Weights.constant(1))),
                    keys.stream().map(key -> Catalyst.alias(key, "key")))
                .toList(),
            drawn);
    counts.setAnalyzed();
    return counts;
  }

  private static Row values(InternalRow group, List<Expression> keys) {
    return RowFactory.create(
        IntStream.range(0, keys.size())
            .mapToObj(
                key -> {
                  DataType type = keys.get(key).dataType();
                  return CatalystTypeConverters.convertToScala(group.get(key + 1, type), type);
                })
            .toArray());
  }
}
