package io.einsketch.spark.internal.stats;

import io.einsketch.Estimate;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Repeatability;
import io.einsketch.spark.internal.plan.SameRows;
import io.einsketch.spark.internal.plan.network.NetworkFinder;
import io.einsketch.spark.internal.run.Jobs;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.JoinHint;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.types.ObjectType;

/**
 * Caches the inputs that Spark computes for us, since they are scanned several times, and must give
 * the same rows each time.
 */
final class ComputedInputs {
  /** A larger join that needs no shuffle is about as quick to stream again as to store and read. */
  private static final double MAX_CACHED_JOIN = 1e6;

  private final Snapshot snapshot;
  private final NetworkFinder networks;
  private final RowCounts counts;
  private final Broadcasts broadcasts;
  private final Map<SameRows, InMemoryRelation> cached = new HashMap<>();

  ComputedInputs(
      Snapshot snapshot, NetworkFinder networks, RowCounts counts, Broadcasts broadcasts) {
    this.snapshot = snapshot;
    this.networks = networks;
    this.counts = counts;
    this.broadcasts = broadcasts;
  }

  /** A plan for the same rows that is cheap to scan. It may take jobs. */
  LogicalPlan prepare(LogicalPlan input) {
    LogicalPlan prepared = rewrite(input, true);
    prepared.setAnalyzed();
    return prepared;
  }

  private LogicalPlan rewrite(LogicalPlan node, boolean worthCaching) {
    if (node.children().isEmpty()) {
      return node;
    }
    boolean random = Repeatability.drawsAnew(node);
    if (!random && Operator.keepsPositions(node)) {
      return rewriteInputs(node, child -> worthCaching);
    }
    InMemoryRelation cache = cached.get(new SameRows(node));
    if (cache != null) {
      return cache.withOutput(node.output());
    }
    boolean isJoin = node instanceof Join;
    LogicalPlan rewritten = rewriteInputs(node, child -> isJoin && !streamsJoin(child));
    boolean streams = !worthCaching;
    if (node instanceof Join join) {
      Optional<JoinHint> broadcast = broadcasts.hint(join, this::mostRows);
      if (broadcast.isPresent()) {
        rewritten = Joins.hinted((Join) rewritten, broadcast.get());
      }
      boolean needsNoShuffle = Broadcasting.of(snapshot.spark()).side((Join) rewritten).isPresent();
      streams = streams || (needsNoShuffle && !isSmall(join));
    }
    // A cache cannot hold the objects that pass between the steps of a typed Dataset.
    boolean objects = node.output().exists(column -> column.dataType() instanceof ObjectType);
    return objects || (streams && !random) ? rewritten : fill(node, rewritten);
  }

  private static boolean streamsJoin(LogicalPlan node) {
    return node instanceof Join
        || (Operator.keepsPositions(node) && node.children().exists(child -> streamsJoin(child)));
  }

  /** A join that has yet to be counted is limited by its inputs, and by the pairs that it tests. */
  private boolean isSmall(Join join) {
    if (counts.find(join).isPresent()) {
      return mostRows(join) <= MAX_CACHED_JOIN;
    } else if (!Joins.givesPairs(join)) {
      return mostRows(join.left()) <= MAX_CACHED_JOIN;
    }
    double unmatched = Joins.mostUnmatched(join, mostRows(join.left()), mostRows(join.right()));
    return mostRows(networks.pairs(join)) + unmatched <= MAX_CACHED_JOIN;
  }

  private double mostRows(LogicalPlan plan) {
    return counts.find(plan).map(Estimate::upper).orElse(Double.POSITIVE_INFINITY);
  }

  private LogicalPlan rewriteInputs(LogicalPlan node, Predicate<LogicalPlan> worthCaching) {
    return node.mapChildren(child -> rewrite(child, worthCaching.test(child)))
        .mapExpressions(
            value -> Catalyst.mapSubqueries(value, subquery -> rewrite(subquery, true)));
  }

  /** A cache that is full knows its size, from which Spark plans the joins above it. */
  private LogicalPlan fill(LogicalPlan node, LogicalPlan rewritten) {
    rewritten.setAnalyzed();
    InMemoryRelation cache = Jobs.run(snapshot.spark(), () -> snapshot.caches().filled(rewritten));
    cached.put(new SameRows(node), cache);
    return cache.withOutput(node.output());
  }
}
