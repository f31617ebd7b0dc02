package io.einsketch.spark.internal.query;

import io.einsketch.internal.core.hash.Seed;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.optimizer.ComputeCurrentTime;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.execution.columnar.InMemoryRelation$;
import org.apache.spark.storage.StorageLevel;
import scala.Option;

/**
 * The plans of some sources, optimised as one query. Spark then gives them all one clock and one
 * version of each table, as it would give the join. Rows that are drawn at random are cached.
 */
public final class PinnedPlans implements AutoCloseable {
  private record Shared(LogicalPlan plan, InMemoryRelation rows) {}

  private final SparkSession spark;
  private final long sampleSeed = ThreadLocalRandom.current().nextLong();
  private final List<Shared> shared = new ArrayList<>();
  private final List<InMemoryRelation> caches = new ArrayList<>();
  private final List<QueryExecution> executions;

  /** Runs no job. */
  public PinnedPlans(SparkSession spark, List<Source> sources) {
    this.spark = spark;
    QueryExecution all =
        Catalyst.execution(
            spark, new PlanList(Catalyst.seq(sources.stream().map(Source::plan).toList())));
    if (Catalyst.nodes(all.analyzed())
        .anyMatch(node -> Repeatability.drawsAnew(node) || Repeatability.isUnseededSample(node))) {
      // The user's own caches are found first, since a rewritten plan would not match them.
      LogicalPlan timed = ComputeCurrentTime.apply(all.withCachedData());
      all =
          Catalyst.execution(
              spark,
              drawnOnce(timed, Catalyst.nodes(timed).filter(Repeatability::drawsAnew).toList()));
    }
    executions =
        Catalyst.list(all.optimizedPlan().children()).stream()
            .map(
                plan ->
                    Catalyst.execution(spark, Repeatability.isRandom(plan) ? cache(plan) : plan))
            .toList();
    // A connector may look up its table's version as late as this.
    executions.forEach(QueryExecution::executedPlan);
  }

  /** In the order of the sources. */
  public List<QueryExecution> executions() {
    return executions;
  }

  /** Fills the caches that several scans read, which could otherwise each draw the rows. */
  public void drawSharedRows() {
    shared.forEach(one -> one.rows.cacheBuilder().cachedColumnBuffers().count());
  }

  @Override
  public void close() {
    if (!spark.sparkContext().isStopped()) {
      caches.forEach(cache -> cache.cacheBuilder().clearCache(false));
    }
  }

  /** Gives the copies of a random subplan, such as the uses of a WITH clause, the same rows. */
  private LogicalPlan drawnOnce(LogicalPlan node, List<LogicalPlan> random) {
    boolean copied =
        Repeatability.drawsAnew(node)
            && random.stream().filter(other -> Repeatability.haveSameRows(node, other)).count() > 1;
    Optional<Shared> known =
        shared.stream()
            .filter(one -> copied && Repeatability.haveSameRows(node, one.plan))
            .findFirst();
    if (known.isPresent()) {
      return known.get().rows.withOutput(node.output());
    }
    LogicalPlan rewritten = Catalyst.mapInputs(node, input -> drawnOnce(input, random));
    if (!copied) {
      return Repeatability.isUnseededSample(node) ? seeded(rewritten) : rewritten;
    }
    InMemoryRelation rows = cache(rewritten);
    shared.add(new Shared(node, rows));
    return rows.withOutput(node.output());
  }

  private LogicalPlan seeded(LogicalPlan sample) {
    Object[] arguments =
        IntStream.range(0, sample.productArity()).mapToObj(sample::productElement).toArray();
    arguments[Repeatability.SEED_POSITION] =
        Option.apply(new Seed(sampleSeed).child(sample.origin().hashCode()).bits());
    return sample.makeCopy(arguments);
  }

  /** Unlike Dataset.cache, this is seen by no other query. */
  private InMemoryRelation cache(LogicalPlan plan) {
    InMemoryRelation cache =
        InMemoryRelation$.MODULE$.apply(
            StorageLevel.MEMORY_AND_DISK(), Catalyst.execution(spark, plan), Option.empty());
    caches.add(cache);
    return cache;
  }
}
