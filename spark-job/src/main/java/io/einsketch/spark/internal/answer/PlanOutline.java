package io.einsketch.spark.internal.answer;

import com.google.common.collect.Lists;
import io.einsketch.Estimate;
import io.einsketch.internal.join.match.KeyRows;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.names.JoinText;
import io.einsketch.spark.internal.plan.names.SideNames;
import io.einsketch.spark.internal.result.ExplainedQuery;
import io.einsketch.spark.internal.result.ExplainedQuery.Order;
import io.einsketch.spark.internal.result.ExplainedQuery.SizedJoin;
import io.einsketch.spark.internal.result.ExplainedQuery.Step;
import io.einsketch.spark.internal.result.HotKey;
import io.einsketch.spark.internal.stats.JoinMatches;
import io.einsketch.spark.internal.stats.SizedJoins;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Window;

/** Spark's plan of a query for people to read, with the join that blows up marked. */
final class PlanOutline {
  /** A join that blows up gives more than this many times the rows of its larger input. */
  private static final double GROWTH = 2;

  /** Below this share of the rows of the largest join, no growth is worth a mark. */
  private static final double NOTICEABLE = 0.01;

  private final SizedJoins sized;
  private final JoinText text;
  private final Optional<LogicalPlan> blowUp;

  PlanOutline(SizedJoins sized, SideNames names) {
    this.sized = sized;
    text = new JoinText(names);
    List<LogicalPlan> resolved =
        sized.joins().stream().filter(join -> sized.rows(join).resolved()).toList();
    double largest = resolved.stream().mapToDouble(this::rows).max().orElse(0);
    blowUp =
        resolved.stream()
            .filter(join -> rows(join) >= NOTICEABLE * largest && growth(join) > GROWTH)
            // Only a join on keys has hot keys to show.
            .max(
                Comparator.<LogicalPlan, Boolean>comparing(Join.class::isInstance)
                    .thenComparingDouble(this::growth));
  }

  Optional<Join> joinThatBlowsUp() {
    return blowUp.filter(Join.class::isInstance).map(Join.class::cast);
  }

  /** Takes the hot keys of the one that blows up, and the rows of an input that is not there. */
  List<SizedJoin> joins(List<HotKey> hot, Estimate none, JoinCosts costs) {
    return sized.joins().stream()
        .map(
            join ->
                sizedJoin(
                    join,
                    sized.countedHotKeys(join).orElse(blowsUp(join) ? hot : List.of()),
                    none,
                    costs))
        .toList();
  }

  private SizedJoin sizedJoin(LogicalPlan join, List<HotKey> hot, Estimate none, JoinCosts costs) {
    return new SizedJoin(
        JoinText.type(join),
        text.condition(join),
        sized.wholeRows(join.children().head()).orElseThrow(),
        join.children().size() > 1 ? sized.wholeRows(join.children().last()).orElseThrow() : none,
        sized.rows(join),
        blowsUp(join),
        hot,
        sized.matches(join).map(matches -> matching((Join) join, matches)),
        costs.pairs(join),
        costs.busiestShare(join, hot));
  }

  /** The rows that Spark drops before the join have no partner either. */
  private ExplainedQuery.Matching matching(Join join, JoinMatches matches) {
    return new ExplainedQuery.Matching(
        text.names().of(join.left()),
        text.names().of(join.right()),
        text.briefCondition(join),
        matches.relationship(),
        unmatched(join.left(), matches.side(0).all()),
        unmatched(join.right(), matches.side(1).all()),
        Joins.keepsUnmatched(1, join));
  }

  private long unmatched(LogicalPlan side, KeyRows counted) {
    return counted.unmatched()
        + Math.round(sized.wholeRows(side).orElseThrow().value() - rows(side));
  }

  /** Those of the join that blows up, if they take no search. */
  Optional<List<HotKey>> countedHotKeys() {
    return blowUp.flatMap(sized::countedHotKeys);
  }

  Step steps() {
    return step(sized.plan(), Optional.empty());
  }

  /** Spark's, for the joins below the largest one. */
  Order order() {
    LogicalPlan top =
        sized.joins().stream().max(Comparator.comparingDouble(this::rows)).orElse(sized.plan());
    List<LogicalPlan> joins = Catalyst.descendants(top).filter(Operator::mayBlowUp).toList();
    return new Order(
        tree(top, true),
        Lists.reverse(joins).stream().map(text.names()::aliasesIn).toList(),
        joins.stream().skip(1).mapToDouble(this::rows).sum(),
        Optional.empty());
  }

  private double rows(LogicalPlan node) {
    return sized.rows(node).value();
  }

  private double growth(LogicalPlan join) {
    return rows(join) / Plans.inputs(join).stream().mapToDouble(this::rows).reduce(1, Math::max);
  }

  private boolean blowsUp(LogicalPlan node) {
    return blowUp.filter(node::fastEquals).isPresent();
  }

  /** Takes the rows of a projection above the node, which is not shown. */
  private Step step(LogicalPlan node, Optional<Estimate> above) {
    Optional<Estimate> own = sized.wholeRows(node).or(() -> above);
    List<Step> subqueries =
        Catalyst.list(isTable(node) ? node.subqueriesAll() : node.subqueries()).stream()
            .filter(subquery -> !isTable(subquery))
            .map(
                subquery ->
                    new Step(
                        "subquery",
                        Optional.empty(),
                        false,
                        List.of(step(subquery, Optional.empty()))))
            .toList();
    if (isTable(node)) {
      return new Step(describeTable(node), own, false, subqueries);
    } else if (subqueries.isEmpty() && (node instanceof Project || node instanceof LocalLimit)) {
      return step(node.children().head(), own.filter(same -> node instanceof Project));
    }
    Stream<Step> inputs = Plans.inputs(node).stream().map(input -> step(input, Optional.empty()));
    return new Step(
        text.describe(node),
        own,
        blowsUp(node),
        Stream.concat(inputs, subqueries.stream()).toList());
  }

  private String describeTable(LogicalPlan table) {
    double dropped = sized.wholeRows(table).map(whole -> whole.value() - rows(table)).orElse(0.0);
    return Catalyst.descendants(table)
            .filter(node -> node instanceof Aggregate || node instanceof Window)
            .findFirst()
            .map(node -> JoinText.type(node) + " of ")
            .orElse("")
        + text.names().of(table)
        + (dropped > 0
            ? String.format(Locale.ROOT, " (%,.0f with a NULL or filtered key)", dropped)
            : "");
  }

  private String tree(LogicalPlan node, boolean outermost) {
    if (isTable(node)) {
      return String.join(", ", text.names().aliasesIn(node));
    } else if (node.children().size() == 1) {
      return tree(node.children().head(), outermost);
    }
    String operator =
        node instanceof Join join && Joins.isInner(join) ? "join" : JoinText.kind(node);
    String joined =
        Plans.inputs(node).stream()
            .map(input -> tree(input, false))
            .collect(Collectors.joining(" " + operator.toUpperCase(Locale.ROOT) + " "));
    return outermost ? joined : "(" + joined + ")";
  }

  private static boolean isTable(LogicalPlan plan) {
    return !plan.exists(node -> Operator.mayBlowUp(node));
  }
}
