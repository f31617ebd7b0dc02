package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.spark.internal.plan.Plans;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Statistics;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;

/** A cached table that has been filled. */
record CacheRead(SparkSession spark, InMemoryRelation storage) implements TableRead {
  static Optional<TableRead> of(SparkSession spark, LogicalPlan leaf) {
    return leaf instanceof InMemoryRelation cache && !Plans.isUnfilledCache(cache)
        ? Optional.of(new CacheRead(spark, cache))
        : Optional.empty();
  }

  @Override
  public List<Expression> filters() {
    return List.of();
  }

  @Override
  public HashCode version() {
    return FactCache.digest(
        Stream.of(
            spark.sparkContext().applicationId(),
            storage.cacheBuilder().cachedColumnBuffers().id()));
  }

  @Override
  public OptionalDouble countedRows() {
    return OptionalDouble.empty();
  }

  @Override
  public double mostRows() {
    Statistics now = storage.computeStats();
    return now.rowCount().isDefined() ? now.rowCount().get().toDouble() : Double.POSITIVE_INFINITY;
  }
}
