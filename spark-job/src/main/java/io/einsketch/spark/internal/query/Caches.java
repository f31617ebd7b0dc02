package io.einsketch.spark.internal.query;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.execution.columnar.InMemoryRelation$;
import org.apache.spark.storage.StorageLevel;
import scala.Option;

/** Rows that are kept for one estimate. Unlike Dataset.cache, they are seen by no other query. */
public final class Caches implements AutoCloseable {
  private final SparkSession spark;
  private final List<InMemoryRelation> caches = new ArrayList<>();

  public Caches(SparkSession spark) {
    this.spark = spark;
  }

  /** Runs no job. */
  public InMemoryRelation of(LogicalPlan plan) {
    InMemoryRelation cache =
        OwnWork.planning(
            spark,
            plan,
            () ->
                InMemoryRelation$.MODULE$.apply(
                    StorageLevel.MEMORY_AND_DISK(),
                    Catalyst.execution(spark, plan),
                    Option.empty()));
    caches.add(cache);
    return cache;
  }

  public static boolean isFilled(InMemoryRelation cache) {
    return cache.cacheBuilder().isCachedColumnBuffersLoaded();
  }

  public static void fill(InMemoryRelation cache) {
    cache.cacheBuilder().cachedColumnBuffers().count();
  }

  @Override
  public void close() {
    if (!spark.sparkContext().isStopped()) {
      caches.forEach(cache -> cache.cacheBuilder().clearCache(false));
    }
  }
}
