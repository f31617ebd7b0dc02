package io.einsketch.spark.internal.plan;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.InnerLike;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Deduplicate;
import org.apache.spark.sql.catalyst.plans.logical.Distinct;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.RebalancePartitions;
import org.apache.spark.sql.catalyst.plans.logical.RepartitionOperation;
import org.apache.spark.sql.catalyst.plans.logical.ResolvedHint;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.View;

/** A tree of inner joins as one FROM list and one WHERE clause. */
final class FlatJoin {
  private final List<LogicalPlan> tables = new ArrayList<>();
  private final List<Expression> conditions = new ArrayList<>();
  private final Map<ExprId, Integer> tableByColumn = new HashMap<>();
  private final Map<ExprId, Expression> definitions = new HashMap<>();

  FlatJoin(LogicalPlan plan) {
    if (!Refusal.hasJoin(plan)) {
      // Below a join these make a derived table; here they would be the whole question.
      for (LogicalPlan node : Catalyst.descendants(plan).toList()) {
        if (node instanceof Aggregate || node instanceof Distinct || node instanceof Deduplicate) {
          throw Refusal.of(node);
        }
      }
    }
    visit(plan);
  }

  boolean definesColumns() {
    return !definitions.isEmpty();
  }

  /** The largest subtrees with no join in them. */
  List<LogicalPlan> tables() {
    return tables;
  }

  /** The conjuncts of every ON and WHERE above the tables, innermost first. */
  List<Expression> conditions() {
    return conditions;
  }

  /** Rewrites an expression from above the joins in terms of the tables' columns. */
  Expression define(Expression expression) {
    return Catalyst.substitute(expression, definitions);
  }

  /** The same, for an expression that a scan will evaluate. */
  Expression resolve(Expression expression) {
    Expression resolved = define(expression);
    Refusal.checkSubqueries(resolved);
    if (!resolved.deterministic()) {
      throw Refusal.of("a random expression over joined rows", expression);
    }
    return resolved;
  }

  /** The one table that a resolved expression reads. A constant counts as the first table's. */
  OptionalInt tableOf(Expression resolved) {
    List<Integer> read =
        Catalyst.descendants(resolved)
            .flatMap(
                part ->
                    part instanceof Attribute column
                        ? Stream.of(requireNonNull(tableByColumn.get(column.exprId())))
                        : Stream.empty())
            .distinct()
            .toList();
    return read.size() > 1 ? OptionalInt.empty() : OptionalInt.of(read.isEmpty() ? 0 : read.get(0));
  }

  /** Whether a node passes on the same rows, at most renamed or in another order. */
  static boolean keepsRows(LogicalPlan node) {
    return node instanceof SubqueryAlias
        || node instanceof View
        || node instanceof ResolvedHint
        || node instanceof Sort
        || node instanceof RepartitionOperation
        || node instanceof RebalancePartitions;
  }

  private void visit(LogicalPlan node) {
    if (!Refusal.hasJoin(node)) {
      Refusal.checkSubqueries(node);
      Catalyst.list(node.output())
          .forEach(column -> tableByColumn.put(column.exprId(), tables.size()));
      tables.add(node);
    } else if (node instanceof Join join && join.joinType() instanceof InnerLike) {
      visit(join.left());
      visit(join.right());
      if (join.condition().isDefined()) {
        require(join.condition().get());
      }
    } else if (node instanceof Filter filter) {
      visit(filter.child());
      require(filter.condition());
    } else if (node instanceof Project project) {
      visit(project.child());
      Catalyst.definitions(project.projectList())
          .forEach(
              (column, value) -> definitions.put(column, Catalyst.substitute(value, definitions)));
    } else if (keepsRows(node)) {
      visit(node.children().head());
    } else {
      throw Refusal.of(node);
    }
  }

  private void require(Expression condition) {
    Catalyst.conjuncts(condition)
        .map(this::resolve)
        .flatMap(Catalyst::conjuncts)
        .forEach(conditions::add);
  }
}
