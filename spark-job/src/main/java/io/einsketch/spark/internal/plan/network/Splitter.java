package io.einsketch.spark.internal.plan.network;

import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.Union;

/**
 * Splits a plan into branches whose rows add up to its own. Each is meant to be a network, or one
 * inner, semi or anti join, over inputs that Spark may compute.
 */
public final class Splitter {
  /** Each branch is estimated on its own, and a run of outer joins doubles them with each. */
  private static final int MAX_BRANCHES = 64;

  /**
   * Has the columns of the plan that it is a branch of.
   *
   * @param superset whether a condition had to be left out, so that it has further rows
   */
  public record Branch(LogicalPlan plan, boolean superset) {
    Branch map(UnaryOperator<LogicalPlan> rewrite) {
      return new Branch(rewrite.apply(plan), superset);
    }
  }

  private final NetworkFinder networks;
  private final Predicate<LogicalPlan> isComputable;
  private final IdentityHashMap<LogicalPlan, List<Branch>> inputs = new IdentityHashMap<>();

  /** Takes whether Spark may compute a plan. */
  public Splitter(NetworkFinder networks, Predicate<LogicalPlan> isComputable) {
    this.networks = networks;
    this.isComputable = isComputable;
  }

  public List<Branch> split(LogicalPlan node) {
    if (!Operator.hasJoin(node) || node instanceof SubqueryAlias) {
      return whole(node);
    } else if (Plans.isProjection(node)) {
      return split(node.children().head()).stream()
          .map(branch -> branch.map(input -> Plans.withInput(node, input)))
          .toList();
    } else if (Operator.keepsRows(node)) {
      return split(node.children().head());
    } else if (node instanceof Filter filter && Plans.isDeterministic(filter)) {
      return each(split(filter.child()), input -> filtered(filter.condition(), input));
    } else if (node instanceof Union union) {
      return splitAll(Rewrites.partsOfUnion(union));
    } else if (node instanceof Join join && Joins.isOuter(join)) {
      List<Branch> branches = splitAll(Rewrites.partsOfOuter(join));
      return branches.size() > MAX_BRANCHES ? whole(Plans.asTable(join)) : branches;
    } else if (node instanceof Join join && !Joins.onlyAddsColumns(join)) {
      return splitSides(join);
    }
    return whole(node);
  }

  private List<Branch> splitAll(List<LogicalPlan> parts) {
    return parts.stream().flatMap(part -> split(part).stream()).toList();
  }

  private List<Branch> filtered(Expression condition, LogicalPlan branch) {
    LogicalPlan filtered = Rewrites.filtered(condition, branch);
    return Plans.belowProjections(filtered) instanceof Join ? split(filtered) : whole(filtered);
  }

  private List<Branch> splitSides(Join join) {
    List<Branch> left = asInput(join.left());
    // Whether a row has a match is no sum over the branches of the right side.
    List<Branch> right = Joins.isInner(join) ? asInput(join.right()) : whole(join.right());
    if (left.size() * right.size() > MAX_BRANCHES) {
      return whole(Plans.asTable(join));
    }
    return each(left, one -> each(right, other -> settle(Joins.withSides(join, one, other))));
  }

  /** The branches of a join's input, each a network or computable if it can be made so. */
  private List<Branch> asInput(LogicalPlan node) {
    List<Branch> branches = inputs.get(node);
    if (branches == null) {
      branches = splitInput(node);
      inputs.put(node, branches);
    }
    return branches;
  }

  private List<Branch> splitInput(LogicalPlan node) {
    if (!networks.isNetwork(node) && isComputable.test(node)) {
      return whole(node);
    }
    return each(
        split(node),
        branch ->
            networks.isNetwork(branch) || isComputable.test(branch)
                ? whole(branch)
                : relaxed(branch));
  }

  /** Takes an inner, semi or anti join whose sides have been split. */
  private List<Branch> settle(Join join) {
    if (networks.isNetwork(join)) {
      return whole(join);
    }
    if (Plans.inputsAndSubqueries(join).allMatch(isComputable)) {
      return whole(Joins.isInnerEquiJoin(join) ? networks.pairs(join) : join);
    }
    return rearranged(join).map(this::split).orElseGet(() -> relaxed(join));
  }

  /** The same rows, with this join out of the way of one that explodes. */
  private Optional<LogicalPlan> rearranged(Join join) {
    if (Joins.isInnerEquiJoin(join) && networks.isTooLong(join)) {
      // It is as long in any order, so its joins would trade places for ever.
      return Optional.empty();
    } else if (isComputable.test(join.right())) {
      return Rewrites.earlier(join, networks);
    } else if (Joins.isInner(join)) {
      return isComputable.test(join.left())
          ? Rewrites.earlier(Rewrites.swapped(join), networks)
          : Optional.empty();
    }
    return Rewrites.withSemiJoinOnRight(join);
  }

  /** Leaves out what keeps the topmost operator from being part of a network. */
  private List<Branch> relaxed(LogicalPlan branch) {
    LogicalPlan top = Plans.belowProjections(branch);
    List<Branch> supersets;
    if (top instanceof Join join && Joins.isInner(join)) {
      supersets = whole(networks.pairs(join));
    } else if (top instanceof Filter || (top instanceof Join join && Joins.isSemiOrAnti(join))) {
      supersets = asInput(top.children().head());
    } else {
      return whole(branch);
    }
    return supersets.stream()
        .map(
            superset ->
                new Branch(Plans.mapBelowProjections(branch, unused -> superset.plan), true))
        .toList();
  }

  private static List<Branch> whole(LogicalPlan plan) {
    return List.of(new Branch(plan, false));
  }

  /** What is made of a superset is a superset. */
  private static List<Branch> each(
      List<Branch> branches, Function<LogicalPlan, List<Branch>> further) {
    return branches.stream()
        .flatMap(
            branch ->
                further.apply(branch.plan).stream()
                    .map(made -> new Branch(made.plan, made.superset || branch.superset)))
        .toList();
  }
}
