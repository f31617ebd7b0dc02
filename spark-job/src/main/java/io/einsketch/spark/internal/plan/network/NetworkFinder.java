package io.einsketch.spark.internal.plan.network;

import static java.util.Objects.requireNonNull;

import io.einsketch.spark.internal.plan.JoinGraph;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.names.SideNames;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Finds the runs of inner joins of an optimised plan that are networks, and the tables at which
 * they end.
 */
public final class NetworkFinder {
  /** A network has at most 64 keys and group columns, so a longer run is cut. */
  private static final int MAX_RELATIONS = 48;

  private final SideNames names;
  private final IdentityHashMap<Join, Boolean> networks = new IdentityHashMap<>();
  private final IdentityHashMap<Join, Join> pairs = new IdentityHashMap<>();

  public NetworkFinder(SideNames names) {
    this.names = names;
  }

  /** Whether a plan is such a run, perhaps below projections. */
  public boolean isNetwork(LogicalPlan plan) {
    if (!(Plans.belowProjections(plan) instanceof Join join) || !Joins.isInner(join)) {
      return false;
    } else if (!networks.containsKey(join)) {
      networks.put(join, !isTooLong(join) && terms(Measure.ofRows(join), join).isPresent());
    }
    return requireNonNull(networks.get(join));
  }

  /** Whether its sides have more relations than one network may. */
  boolean isTooLong(Join join) {
    return relations(join.left()) + relations(join.right()) > MAX_RELATIONS;
  }

  /** How many a plan has as a side of a network. */
  public int relations(LogicalPlan plan) {
    return isNetwork(plan)
        ? Plans.inputs(Plans.belowProjections(plan)).stream().mapToInt(this::relations).sum()
        : 1;
  }

  /** The pairs of rows that a join would test, as a network. */
  public Join pairs(Join join) {
    return isNetwork(join) ? join : pairs.computeIfAbsent(join, this::networkOnKeys);
  }

  /**
   * The networks whose values add up to a measure, unless that mixes the columns of their
   * relations. Rows that are no network make one relation.
   */
  public Optional<List<JoinNetwork>> terms(Measure measure) {
    LogicalPlan top = Plans.belowProjections(measure.rows());
    return isNetwork(top) ? terms(measure, top) : terms(measure, node -> !Plans.isProjection(node));
  }

  private Join networkOnKeys(Join join) {
    Join onKeys = Joins.onKeys(join);
    return isNetwork(onKeys)
        ? onKeys
        : Joins.withSides(onKeys, Plans.asTable(join.left()), Plans.asTable(join.right()));
  }

  private Optional<List<JoinNetwork>> terms(Measure measure, LogicalPlan top) {
    return terms(
        measure, node -> !Plans.belowProjections(node).fastEquals(top) && !isNetwork(node));
  }

  private Optional<List<JoinNetwork>> terms(Measure measure, Predicate<LogicalPlan> isRelation) {
    return new Networks(JoinGraph.of(measure.rows(), isRelation), names).terms(measure).value();
  }
}
