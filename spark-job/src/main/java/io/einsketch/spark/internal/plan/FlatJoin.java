package io.einsketch.spark.internal.plan;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.Collectors;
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
  private final Map<ExprId, Expression> definitions;
  private boolean definesColumns;

  FlatJoin(LogicalPlan plan) {
    if (!Refusal.hasJoin(plan)) {
      // Below a join these make a derived table; here they would be the whole question.
      for (LogicalPlan node : Catalyst.descendants(plan).toList()) {
        if (node instanceof Aggregate || node instanceof Distinct || node instanceof Deduplicate) {
          throw Refusal.of(node);
        }
      }
    }
    definitions = visit(plan);
  }

  boolean definesColumns() {
    return definesColumns;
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
    return resolve(expression, definitions);
  }

  private static Expression resolve(Expression expression, Map<ExprId, Expression> scope) {
    Expression resolved = Catalyst.substitute(expression, scope);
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

  /** Gives what the node's output columns stand for. One that is absent stands for itself. */
  private Map<ExprId, Expression> visit(LogicalPlan node) {
    if (!Refusal.hasJoin(node)) {
      return addTable(node);
    } else if (node instanceof Join join && join.joinType() instanceof InnerLike) {
      Map<ExprId, Expression> scope = new HashMap<>(visit(join.left()));
      scope.putAll(visit(join.right()));
      return join.condition().isDefined() ? require(join.condition().get(), scope) : scope;
    } else if (node instanceof Filter filter) {
      return require(filter.condition(), visit(filter.child()));
    } else if (node instanceof Project project) {
      Map<ExprId, Expression> below = visit(project.child());
      Map<ExprId, Expression> aliases = Catalyst.definitions(project.projectList());
      definesColumns |= !aliases.isEmpty();
      return Catalyst.list(project.output()).stream()
          .collect(
              Collectors.toMap(
                  Attribute::exprId,
                  column ->
                      Catalyst.substitute(aliases.getOrDefault(column.exprId(), column), below),
                  (one, same) -> one));
    } else if (keepsRows(node)) {
      return visit(node.children().head());
    }
    throw Refusal.of(node);
  }

  /** Spark 3.5 leaves two uses of a view with the same column ids, unless one join sees both. */
  private Map<ExprId, Expression> addTable(LogicalPlan written) {
    Refusal.checkSubqueries(written);
    List<Attribute> columns = Catalyst.list(written.output());
    boolean clashes = columns.stream().map(Attribute::exprId).anyMatch(tableByColumn::containsKey);
    LogicalPlan table = clashes ? withNewColumnIds(written) : written;
    List<Attribute> own = Catalyst.list(table.output());
    Map<ExprId, Expression> scope = new HashMap<>();
    for (int position = 0; position < own.size(); position++) {
      tableByColumn.put(own.get(position).exprId(), tables.size());
      if (clashes) {
        scope.put(columns.get(position).exprId(), own.get(position));
      }
    }
    tables.add(table);
    return scope;
  }

  private static LogicalPlan withNewColumnIds(LogicalPlan table) {
    return table instanceof SubqueryAlias
        ? table.mapChildren(FlatJoin::withNewColumnIds)
        : new Project(
            Catalyst.seq(
                Catalyst.list(table.output()).stream()
                    .map(column -> Catalyst.alias(column, column.name()))
                    .toList()),
            table);
  }

  private Map<ExprId, Expression> require(Expression condition, Map<ExprId, Expression> scope) {
    Catalyst.conjuncts(condition)
        .map(part -> resolve(part, scope))
        .flatMap(Catalyst::conjuncts)
        .forEach(conditions::add);
    return scope;
  }
}
