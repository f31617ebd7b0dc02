package io.einsketch.spark.internal.run;

import com.google.common.collect.Iterables;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.Repeatability;
import io.einsketch.spark.internal.plan.network.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;

/**
 * One source that serves several: those with the same rows, as the aliases of a self-join often
 * have, and those that differ only in the NULLs that they leave out, as a table does from its input
 * to a join. A check for NULL that not all of them make becomes a further key, which is a flag.
 *
 * @param checks the conditions that a column is not NULL, unless the others imply it
 * @param unchecked the rows that pass those others
 */
record MergedSource(Source source, List<Expression> checks, LogicalPlan unchecked) {
  static MergedSource of(Source given) {
    Source source = flattened(given);
    if (source.weight().isPresent()) {
      return new MergedSource(source, List.of(), source.filtered());
    }
    List<Expression> others = source.conditions().stream().filter(test -> !isCheck(test)).toList();
    LogicalPlan unchecked =
        new Source(source.table(), others, List.of(), Optional.empty()).filtered();
    return new MergedSource(
        source,
        source.conditions().stream()
            .filter(test -> isCheck(test) && !unchecked.constraints().contains(test))
            .toList(),
        unchecked);
  }

  LogicalPlan plan() {
    return source.plan();
  }

  /** Equal for any two that can be merged. */
  int rowsHash() {
    return unchecked.semanticHash();
  }

  /** One that serves both, if there is one. */
  Optional<MergedSource> with(MergedSource other) {
    boolean alike =
        source.weight().equals(other.source.weight())
            && source.conditions().equals(other.source.conditions())
            && source.table().fastEquals(other.source.table());
    if (!alike
        && (source.weight().isPresent()
            || other.source.weight().isPresent()
            || !Repeatability.haveSameRows(unchecked, other.unchecked))) {
      return Optional.empty();
    }
    List<Expression> theirs = inOwnTerms(other, other.checks);
    List<Expression> onlyMine = without(checks, theirs);
    List<Expression> onlyTheirs = without(theirs, checks);
    if (!mayLose(onlyMine) || !other.mayLose(onlyTheirs)) {
      return Optional.empty();
    }
    List<Expression> flags = Stream.concat(onlyMine.stream(), onlyTheirs.stream()).toList();
    List<Expression> keys = new ArrayList<>(source.keys());
    Stream.concat(inOwnTerms(other, other.source.keys()).stream(), flags.stream())
        .filter(key -> positionOf(key, keys) < 0)
        .forEachOrdered(keys::add);
    return Optional.of(
        new MergedSource(
            new Source(source.table(), without(source.conditions(), flags), keys, source.weight()),
            without(checks, flags),
            unchecked));
  }

  /** Where another's rows and keys are among these, if it serves that one as it is. */
  Optional<ScanView> viewOf(MergedSource other) {
    return with(other)
        .filter(both -> both.source.keys().size() == source.keys().size())
        .filter(both -> both.checks.size() == checks.size())
        .map(
            both ->
                new ScanView(
                    inOwnTerms(other, other.source.keys()).stream()
                        .mapToInt(key -> positionOf(key, source.keys()))
                        .toArray(),
                    without(inOwnTerms(other, other.checks), checks).stream()
                        .map(flag -> positionOf(flag, source.keys()))
                        .distinct()
                        .sorted()
                        .toList()));
  }

  /** A computed key could fail on a row that a check was to keep from it. */
  private boolean mayLose(List<Expression> lost) {
    return lost.isEmpty()
        || source.keys().stream().allMatch(key -> key instanceof Attribute || isCheck(key));
  }

  static boolean isCheck(Expression value) {
    return value instanceof IsNotNull check && check.child() instanceof Attribute;
  }

  /**
   * In a part of an optimised plan, the conditions are filters of the table, between projections.
   */
  private static Source flattened(Source source) {
    LogicalPlan table = source.table();
    List<Expression> conditions;
    if (table instanceof Project project
        && project.projectList().forall(Attribute.class::isInstance)) {
      conditions = List.of();
    } else if (table instanceof Filter filter
        && filter.condition().deterministic()
        && !SubqueryExpression.hasSubquery(filter.condition())) {
      conditions = Catalyst.conjuncts(filter.condition()).toList();
    } else {
      return source;
    }
    return flattened(
        new Source(
            Plans.inputs(table).get(0),
            Stream.concat(conditions.stream(), source.conditions().stream()).toList(),
            source.keys(),
            source.weight()));
  }

  private List<Expression> inOwnTerms(MergedSource other, List<Expression> values) {
    Map<ExprId, Expression> renames = Catalyst.renames(other.source.table(), source.table());
    return Catalyst.substitute(values, renames);
  }

  private static List<Expression> without(List<Expression> values, List<Expression> unwanted) {
    return values.stream().filter(value -> positionOf(value, unwanted) < 0).toList();
  }

  private static int positionOf(Expression value, List<Expression> among) {
    return Iterables.indexOf(among, value::semanticEquals);
  }
}
