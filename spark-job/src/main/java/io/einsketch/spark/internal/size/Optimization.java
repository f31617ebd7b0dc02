package io.einsketch.spark.internal.size;

import io.einsketch.spark.internal.query.Caches;
import io.einsketch.spark.internal.query.Catalyst;
import io.einsketch.spark.internal.query.OwnWork;
import io.einsketch.spark.internal.query.QueryLimits;
import io.einsketch.spark.internal.query.RandomDraws;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.internal.SQLConf;

/** Spark's optimised plan of a query, which fixes the clock and the versions of its tables. */
final class Optimization {
  /** Runtime filters would hide rows from a join, and add subqueries of their own. */
  private static final List<String> RUNTIME_FILTERS =
      List.of(
          "spark.sql.optimizer.dynamicPartitionPruning.enabled",
          "spark.sql.optimizer.runtime.bloomFilter.enabled",
          "spark.sql.optimizer.runtimeFilter.semiJoinReduction.enabled");

  private Optimization() {}

  static LogicalPlan of(SparkSession spark, LogicalPlan analyzed, RandomDraws draws) {
    QueryLimits.checkJoins(analyzed);
    LogicalPlan cached = withCaches(spark, analyzed);
    LogicalPlan pinned = RandomDraws.occurIn(cached) ? draws.pin(cached) : cached;
    SQLConf settings = spark.sessionState().conf().clone();
    RUNTIME_FILTERS.forEach(filter -> settings.setConfString(filter, "false"));
    LogicalPlan optimized =
        spark.withActive(
            () ->
                SQLConf.withExistingConf(
                    settings,
                    () ->
                        OwnWork.run(
                            spark,
                            () -> spark.sessionState().optimizer().execute(pinned.clone()))));
    optimized.setAnalyzed();
    return optimized;
  }

  /** To read a user's cache of a join that has yet to be filled would be to run that join. */
  private static LogicalPlan withCaches(SparkSession spark, LogicalPlan node) {
    LogicalPlan cached = Catalyst.execution(spark, node).withCachedData();
    boolean filled =
        Catalyst.nodes(cached)
            .allMatch(part -> !(part instanceof InMemoryRelation cache) || Caches.isFilled(cache));
    return filled || Catalyst.nodes(node).noneMatch(Join.class::isInstance)
        ? cached
        : Catalyst.mapInputs(node, input -> withCaches(spark, input));
  }
}
