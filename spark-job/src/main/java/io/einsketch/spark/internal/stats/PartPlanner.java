package io.einsketch.spark.internal.stats;

import static java.util.Objects.requireNonNull;

import io.einsketch.Estimate;
import io.einsketch.internal.join.priority.PrioritySampler;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Measure;
import io.einsketch.spark.internal.plan.network.NetworkFinder;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.plan.network.Splitter;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.OneRowRelation;

/**
 * Chooses the parts by which to estimate one COUNT or SUM over a plan, and what Spark may compute
 * for them.
 */
final class PartPlanner {
  private final NetworkFinder networks;
  private final RowCounts counts;
  private final Broadcasts broadcasts;
  private final Splitter splitter;
  private final IdentityHashMap<LogicalPlan, Boolean> computable = new IdentityHashMap<>();

  PartPlanner(NetworkFinder networks, RowCounts counts, Broadcasts broadcasts) {
    this.networks = networks;
    this.counts = counts;
    this.broadcasts = broadcasts;
    splitter = new Splitter(networks, this::isComputable);
  }

  /**
   * The parts whose values add up to the measure, or none if one would run a join that explodes.
   */
  List<Part> parts(Measure measure) {
    List<Part> parts = new ArrayList<>();
    for (Splitter.Branch branch : splitter.split(measure.rows())) {
      List<Part> own = parts(measure.on(branch.plan()), branch.superset());
      if (own.isEmpty()) {
        return List.of();
      }
      parts.addAll(own);
    }
    return parts;
  }

  /**
   * Whether Spark may compute a plan for us, since its joins cost little more than their inputs.
   */
  boolean isComputable(LogicalPlan plan) {
    if (!computable.containsKey(plan)) {
      // One step of a recursive WITH cannot run alone.
      computable.put(
          plan,
          !Shims.isRecursiveReference(plan)
              && (hasComputableInputs(plan) || isPlainRecursion(plan))
              && (!(plan instanceof Join join) || isModest(join)));
    }
    return requireNonNull(computable.get(plan));
  }

  /**
   * The plans whose rows usually decide the parts of this one, inputs first. To know them early is
   * only quicker: any other is sized when it is needed.
   *
   * @param computed whether Spark would have to compute the plan
   */
  List<LogicalPlan> prerequisites(LogicalPlan plan, boolean computed) {
    List<LogicalPlan> needed = new ArrayList<>();
    addPrerequisites(plan, computed, needed);
    return needed;
  }

  private void addPrerequisites(LogicalPlan node, boolean computed, List<LogicalPlan> needed) {
    boolean isNetwork = networks.isNetwork(node);
    for (LogicalPlan input : Plans.inputs(node)) {
      boolean readThrough =
          node instanceof Join
              ? isNetwork && networks.isNetwork(input)
              : Operator.passesJoinedRows(node);
      addPrerequisites(input, computed || !readThrough, needed);
    }
    Catalyst.list(node.subqueries()).forEach(subquery -> addPrerequisites(subquery, true, needed));
    if (node instanceof Join join) {
      needed.addAll(isNetwork ? List.of() : Plans.inputs(join));
      if (computed && mayTestManyPairs(join)) {
        needed.add(networks.pairs(join));
      }
    }
  }

  private boolean hasComputableInputs(LogicalPlan node) {
    return Plans.inputsAndSubqueries(node).allMatch(this::isComputable);
  }

  /** One whose step gives no more rows than it got, up to Spark's limit on the steps. */
  private boolean isPlainRecursion(LogicalPlan plan) {
    return Shims.isRecursion(plan)
        && isComputable(plan.children().head())
        && Catalyst.nodes(plan.children().last())
            .allMatch(node -> node.children().isEmpty() || Operator.addsNoRows(node));
  }

  private boolean isModest(Join join) {
    if (!networks.isNetwork(join)) {
      // Whether to broadcast a side, or cache the result, depends on these.
      counts.of(Plans.inputs(join));
    }
    return !mayTestManyPairs(join)
        || PrioritySampler.areModest(
            counts.interval(networks.pairs(join)).upper(),
            () -> rows(Plans.inputs(join)),
            () -> rows(tablesOf(join).toList()));
  }

  private double rows(List<LogicalPlan> plans) {
    return counts.of(plans).stream().mapToDouble(Estimate::value).sum();
  }

  /** Where a plan's rows come from before any join multiplies them. */
  private static Stream<LogicalPlan> tablesOf(LogicalPlan plan) {
    return Operator.hasJoin(plan) && !Operator.generatesRows(plan)
        ? Plans.inputs(plan).stream().flatMap(PartPlanner::tablesOf)
        : Stream.of(plan);
  }

  private static boolean mayTestManyPairs(Join join) {
    return !Joins.stopsAtFirstMatch(join)
        && !Plans.hasOneRow(join.left())
        && !Plans.hasOneRow(join.right());
  }

  private List<Part> parts(Measure branch, boolean superset) {
    if (!(Plans.belowProjections(branch.rows()) instanceof Join join)
        || Joins.onlyAddsColumns(join)) {
      return asNetworks(networks.terms(branch), superset);
    }
    Optional<List<JoinNetwork>> terms =
        networks.isNetwork(join) ? networks.terms(branch) : Optional.empty();
    if (terms.isPresent()) {
      return asNetworks(terms, superset);
    } else if (broadcasts.hint(join, side -> counts.interval(side).upper()).isPresent()
        && isComputable(join)) {
      return asNetworks(
          networks.terms(branch.on(Plans.mapBelowProjections(branch.rows(), Plans::asTable))),
          superset);
    }
    return !superset
            && hasComputableInputs(join)
            && branch.rows().subqueriesAll().forall(this::isComputable)
        ? List.of(SampledPart.of(branch))
        : List.of();
  }

  private List<Part> asNetworks(Optional<List<JoinNetwork>> found, boolean superset) {
    List<Part> parts =
        found.orElse(List.of()).stream()
            .<Part>map(
                term ->
                    new NetworkPart(term.withSources(PartPlanner::withoutNeedlessWork), superset))
            .toList();
    return parts.stream()
            .flatMap(part -> part.sources().stream())
            .allMatch(source -> isComputable(source.plan()))
        ? parts
        : List.of();
  }

  /**
   * Without projections, and the NULL checks that Spark has inferred, the uses of a table share a
   * scan.
   */
  private static Source withoutNeedlessWork(Source source) {
    LogicalPlan table = source.table();
    if (Plans.onlyDropsColumns(table)) {
      return withoutNeedlessWork(
          new Source(table.children().head(), source.conditions(), source.keys(), source.weight()));
    } else if (source.equals(Source.ofRows(table)) && Plans.hasOneRow(table)) {
      return Source.ofRows(new OneRowRelation());
    }
    return new Source(
        table,
        source.conditions().stream()
            .filter(test -> !(test instanceof IsNotNull && table.constraints().contains(test)))
            .toList(),
        source.keys(),
        source.weight());
  }
}
