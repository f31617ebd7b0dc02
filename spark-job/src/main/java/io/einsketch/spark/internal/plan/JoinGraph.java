package io.einsketch.spark.internal.plan;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Preconditions;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.spark.internal.catalyst.Catalyst;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;

/**
 * Inner joins that follow each other, as their relations and the conditions among those. This is
 * the one reader of such a run. It takes any plan: what it cannot see through is a relation.
 */
public final class JoinGraph {
  private final List<LogicalPlan> relations = new ArrayList<>();
  private final List<Condition> conditions = new ArrayList<>();
  private final Map<RelationSet, Join> joins = new LinkedHashMap<>();
  private final Map<ExprId, Integer> relationByColumn = new HashMap<>();
  private final Predicate<LogicalPlan> isRelation;
  private final LogicalPlan plan;
  private final Part whole;
  private boolean definesColumns;
  private boolean repeatsColumnIds;

  /** Some joins, and what their output columns stand for. One that is absent stands for itself. */
  private record Part(JoinOrder order, Map<ExprId, Expression> scope) {}

  private JoinGraph(LogicalPlan plan, Predicate<LogicalPlan> isRelation) {
    this.plan = plan;
    this.isRelation = isRelation;
    whole = read(plan);
  }

  /** Reads down to the parts that have no join. */
  public static JoinGraph of(LogicalPlan plan) {
    return of(plan, node -> !Operator.hasJoin(node));
  }

  /** Reads down to some parts, whatever is within them. */
  public static JoinGraph of(LogicalPlan plan, Predicate<LogicalPlan> isRelation) {
    return new JoinGraph(plan, isRelation);
  }

  public LogicalPlan plan() {
    return plan;
  }

  /** From left to right, which gives them their ids. */
  public List<LogicalPlan> relations() {
    return Collections.unmodifiableList(relations);
  }

  /** In terms of the relations' own columns, and those of inputs first. */
  public List<Condition> conditions() {
    return Collections.unmodifiableList(conditions);
  }

  /** The same for the conjuncts of a further condition, from above the joins. */
  public Stream<Condition> conditionsOf(Expression condition) {
    return conditions(condition, whole.scope);
  }

  /** Whether it has so few relations that sets of them, and so orders, can be written. */
  public boolean hasOrder() {
    return relations.size() < RelationSet.MAX_RELATIONS;
  }

  public JoinOrder order() {
    Preconditions.checkState(hasOrder());
    return whole.order;
  }

  /**
   * The order of these relations in the optimised plan, unless Spark has removed one of the joins.
   */
  public Optional<JoinOrder> orderIn(LogicalPlan optimized) {
    Map<ExprId, Integer> owners = new HashMap<>();
    for (int id = 0; id < relations.size(); id++) {
      for (ExprId column : Plans.columnsWithin(relations.get(id)).toList()) {
        owners.putIfAbsent(column, id);
      }
    }
    JoinGraph planned =
        of(Catalyst.descendants(optimized).filter(Operator::isJoin).findFirst().orElse(optimized));
    List<Integer> ids =
        planned.relations.stream()
            .flatMap(
                relation ->
                    Plans.columnsWithin(relation)
                        .flatMap(column -> Stream.ofNullable(owners.get(column)))
                        .distinct())
            .toList();
    return IntStream.of(ids.size(), Set.copyOf(ids).size(), planned.relations.size())
            .allMatch(count -> count == relations.size())
        ? Optional.of(planned.order().renumbered(ids::get))
        : Optional.empty();
  }

  /** Spark's operator for one of the joins of its order. */
  public Join join(RelationSet ids) {
    return requireNonNull(joins.get(ids));
  }

  /** Whether a SELECT list between the joins makes columns of its own. */
  public boolean definesColumns() {
    return definesColumns;
  }

  /** Whether a relation had the column ids of another, and was given new ones. */
  public boolean repeatsColumnIds() {
    return repeatsColumnIds;
  }

  /** Rewrites an expression from above the joins in terms of the relations' columns. */
  public Expression define(Expression expression) {
    return Catalyst.substitute(expression, whole.scope);
  }

  /** The ids of those whose columns an expression reads. */
  public IntStream relationsOf(Expression defined) {
    return Catalyst.list(defined.references().toSeq()).stream()
        .mapToInt(column -> requireNonNull(relationByColumn.get(column.exprId())))
        .distinct();
  }

  /** The one relation that an expression reads. A constant counts as the first relation's. */
  public OptionalInt relationOf(Expression defined) {
    int[] read = relationsOf(defined).toArray();
    return read.length > 1 ? OptionalInt.empty() : OptionalInt.of(read.length == 0 ? 0 : read[0]);
  }

  private Part read(LogicalPlan node) {
    if (isRelation.test(node)) {
      return addRelation(node);
    } else if (node instanceof Join join && Joins.isInner(join)) {
      Part left = read(join.left());
      Part right = read(join.right());
      Part both = new Part(left.order.join(right.order), new HashMap<>(left.scope));
      both.scope.putAll(right.scope);
      joins.put(both.order.relations(), join);
      Joins.conditions(join).forEach(test -> conditions(test, both.scope).forEach(conditions::add));
      return both;
    } else if (node instanceof Filter filter) {
      Part input = read(filter.child());
      conditions(filter.condition(), input.scope).forEach(conditions::add);
      return input;
    } else if (node instanceof Project project) {
      Part input = read(project.child());
      Map<ExprId, Expression> aliases = Catalyst.definitions(project.projectList());
      definesColumns |= !aliases.isEmpty();
      Part selected = new Part(input.order, new HashMap<>());
      for (Attribute column : Plans.output(project)) {
        selected.scope.putIfAbsent(
            column.exprId(),
            Catalyst.substitute(aliases.getOrDefault(column.exprId(), column), input.scope));
      }
      return selected;
    }
    return Operator.keepsRows(node) ? read(node.children().head()) : addRelation(node);
  }

  /** Spark 3.5 leaves two uses of a view with the same column ids, unless one join sees both. */
  private Part addRelation(LogicalPlan written) {
    boolean clashes =
        written.output().exists(column -> relationByColumn.containsKey(column.exprId()));
    repeatsColumnIds |= clashes;
    LogicalPlan relation = clashes ? withNewColumnIds(written) : written;
    Plans.output(relation)
        .forEach(column -> relationByColumn.put(column.exprId(), relations.size()));
    relations.add(relation);
    return new Part(
        JoinOrder.of(relations.size() - 1),
        clashes ? Catalyst.renames(written, relation) : Map.of());
  }

  private static LogicalPlan withNewColumnIds(LogicalPlan relation) {
    return relation instanceof SubqueryAlias
        ? relation.mapChildren(JoinGraph::withNewColumnIds)
        : Plans.renamed(relation);
  }

  private Stream<Condition> conditions(Expression condition, Map<ExprId, Expression> scope) {
    return Catalyst.conjuncts(condition)
        .flatMap(part -> Catalyst.conjuncts(Catalyst.substitute(part, scope)))
        .map(part -> Condition.of(part, this::relationOf));
  }
}
