package io.einsketch.spark.internal.plan;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.AliasIdentifier;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.OuterReference;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateFunction;
import org.apache.spark.sql.catalyst.expressions.aggregate.Complete$;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.expressions.aggregate.Sum;
import org.apache.spark.sql.catalyst.optimizer.EliminateResolvedHint$;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.OneRowRelation;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanExec;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.types.DataTypes;
import scala.Option;

/** Makes and takes apart the operators of Spark's plans, other than joins. */
public final class Plans {
  /** What Spark calls a subquery that has no alias. */
  public static final String UNNAMED = "__auto_generated_subquery_name";

  /** What Spark adds to the columns of each row. */
  private static final int ROW_OVERHEAD = 8;

  private static final int MAX_INLINED = 1000;

  private Plans() {}

  public static List<Attribute> output(LogicalPlan plan) {
    return Catalyst.list(plan.output());
  }

  /** The ids of the columns of all its nodes, some of which outlast the optimizer. */
  public static Stream<ExprId> columnsWithin(LogicalPlan plan) {
    return Catalyst.descendants(plan).flatMap(node -> output(node).stream()).map(Attribute::exprId);
  }

  public static List<LogicalPlan> inputs(LogicalPlan node) {
    return Catalyst.list(node.children());
  }

  public static Stream<LogicalPlan> inputsAndSubqueries(LogicalPlan node) {
    return Stream.concat(inputs(node).stream(), Catalyst.list(node.subqueries()).stream());
  }

  /** A node's own, without those of its inputs. */
  public static Stream<Expression> expressions(LogicalPlan node) {
    return Catalyst.list(node.expressions()).stream();
  }

  /** The same with all their parts. */
  public static Stream<Expression> subexpressions(LogicalPlan node) {
    return expressions(node).flatMap(Catalyst::descendants);
  }

  /** The same rows, in columns with new ids. */
  public static LogicalPlan renamed(LogicalPlan plan) {
    return project(
        output(plan).stream().map(column -> Catalyst.alias(column, column.name())), plan);
  }

  public static LogicalPlan withInput(LogicalPlan node, LogicalPlan input) {
    return node.withNewChildren(Catalyst.seq(List.of(input)));
  }

  public static LogicalPlan project(Stream<? extends NamedExpression> columns, LogicalPlan input) {
    return new Project(Catalyst.seq(columns.map(NamedExpression.class::cast).toList()), input);
  }

  /** The input with some further columns. */
  public static LogicalPlan adding(Stream<? extends NamedExpression> columns, LogicalPlan input) {
    return project(Stream.concat(output(input).stream(), columns), input);
  }

  /**
   * What one of its rows takes in memory, if no text or array is longer than Spark's default for
   * it.
   */
  public static double rowBytes(LogicalPlan plan) {
    return ROW_OVERHEAD + plan.schema().defaultSize();
  }

  /** The input itself, if there is no condition. */
  public static LogicalPlan filter(Stream<Expression> conditions, LogicalPlan input) {
    return conditions
        .reduce(And::new)
        .<LogicalPlan>map(all -> new Filter(all, input))
        .orElse(input);
  }

  /** Gives some values the names and ids of some columns. */
  public static LogicalPlan projectAs(
      List<Attribute> columns, IntFunction<Expression> values, LogicalPlan input) {
    return project(
        IntStream.range(0, columns.size())
            .mapToObj(position -> named(values.apply(position), columns.get(position))),
        input);
  }

  /** Gives a value the name and id of a column. */
  public static NamedExpression named(Expression value, Attribute column) {
    return value instanceof Attribute same && same.exprId().equals(column.exprId())
        ? same
        : Catalyst.alias(value, column.name(), column.exprId());
  }

  public static Expression constant(long value) {
    return new Literal(value, DataTypes.LongType);
  }

  /** Over the rows that pass any filter. */
  public static Expression call(AggregateFunction function, Optional<Expression> filter) {
    return new AggregateExpression(
        function,
        Complete$.MODULE$,
        false,
        Option.apply(filter.orElse(null)),
        NamedExpression.newExprId());
  }

  /** NULL if it has no values. */
  public static NamedExpression sum(Expression value) {
    return Catalyst.alias(new Sum(value).toAggregateExpression(), "sum");
  }

  /** Has the groups' columns, and then the aggregates. */
  public static LogicalPlan grouped(
      List<? extends NamedExpression> groups,
      List<? extends NamedExpression> aggregates,
      LogicalPlan input) {
    return Shims.aggregate(
        groups.stream()
            .map(group -> group instanceof Alias named ? named.child() : (Expression) group)
            .toList(),
        Stream.<NamedExpression>concat(groups.stream(), aggregates.stream()).toList(),
        input);
  }

  /** Whether it reads a row of the query around it, or a WITH clause that is defined elsewhere. */
  public static boolean readsItsSurroundings(LogicalPlan node) {
    return node instanceof CTERelationRef
        || Shims.isRecursiveReference(node)
        || expressions(node)
            .anyMatch(value -> value.exists(part -> part instanceof OuterReference));
  }

  public static NamedExpression count(Expression value) {
    return Catalyst.alias(new Count(Catalyst.seq(List.of(value))).toAggregateExpression(), "count");
  }

  /** Whether a node is a SELECT list whose expressions can be moved and copied. */
  public static boolean isProjection(LogicalPlan node) {
    return node instanceof Project && isDeterministic(node);
  }

  public static boolean onlyDropsColumns(LogicalPlan node) {
    return node instanceof Project && expressions(node).allMatch(Attribute.class::isInstance);
  }

  public static boolean isDeterministic(LogicalPlan node) {
    return expressions(node).allMatch(Expression::deterministic);
  }

  public static LogicalPlan belowProjections(LogicalPlan node) {
    return isProjection(node) ? belowProjections(node.children().head()) : node;
  }

  /** Rewrites what lies below any projections. */
  public static LogicalPlan mapBelowProjections(
      LogicalPlan node, UnaryOperator<LogicalPlan> rewrite) {
    return isProjection(node)
        ? withInput(node, mapBelowProjections(node.children().head(), rewrite))
        : rewrite.apply(node);
  }

  /** An expression over a projection, in terms of the projection's input. */
  public static Expression inlined(Expression value, LogicalPlan projection) {
    return Catalyst.substitute(value, Catalyst.definitions(((Project) projection).projectList()));
  }

  /** Whether that stays small. Each of many projections may triple an expression. */
  public static boolean canInline(Expression value, LogicalPlan projection) {
    return Catalyst.descendants(inlined(value, projection)).count() <= MAX_INLINED;
  }

  /** Without the hints that an analysed plan would give to a join above it. */
  public static LogicalPlan withoutJoinHints(LogicalPlan plan) {
    return EliminateResolvedHint$.MODULE$.extractHintsFromPlan(plan)._1();
  }

  /** Marks a plan as a table, which Spark computes. An optimised plan has no other aliases. */
  public static LogicalPlan asTable(LogicalPlan plan) {
    return new SubqueryAlias(new AliasIdentifier(UNNAMED), plan);
  }

  /** The plan, or a part of it that has as many rows. */
  public static LogicalPlan withAsManyRows(LogicalPlan node) {
    return Operator.keepsCount(node) ? withAsManyRows(node.children().head()) : node;
  }

  /** Spark's own limit on the rows of a plan, or infinity. */
  public static double maxRows(LogicalPlan plan) {
    return plan.maxRows().isDefined() ? (Long) plan.maxRows().get() : Double.POSITIVE_INFINITY;
  }

  public static boolean hasOneRow(LogicalPlan plan) {
    LogicalPlan node = withAsManyRows(plan);
    return (node instanceof Aggregate aggregate && aggregate.groupingExpressions().isEmpty())
        || node instanceof OneRowRelation;
  }

  /** Whether it has no column such as a text or an array, of whose length nothing is known. */
  public static boolean hasFixedWidth(LogicalPlan plan) {
    return plan.output().forall(column -> UnsafeRow.isMutable(column.dataType()));
  }

  /**
   * Whether it can be run apart from its query. To read an unfilled cache would run the user's own
   * plan.
   */
  public static boolean standsAlone(LogicalPlan plan) {
    return !plan.exists(node -> readsItsSurroundings(node) || isUnfilledCache(node));
  }

  /** Whether it reads tables as they are, so that it is cheap to read on its own. */
  public static boolean isScan(LogicalPlan plan) {
    return standsAlone(plan)
        && Catalyst.descendants(plan)
            .allMatch(node -> Operator.keepsPositions(node) && node.subqueries().isEmpty());
  }

  public static boolean isUnfilledCache(LogicalPlan node) {
    return node instanceof InMemoryRelation cache
        && !cache.cacheBuilder().isCachedColumnBuffersLoaded();
  }

  /**
   * The plan that fills a cache, with the cache's columns. Spark 3.5 keeps only the physical one.
   */
  public static LogicalPlan madeFrom(InMemoryRelation cache) {
    SparkPlan physical =
        cache.cachedPlan() instanceof AdaptiveSparkPlanExec adaptive
            ? adaptive.inputPlan()
            : cache.cachedPlan();
    LogicalPlan logical =
        Catalyst.descendants(physical)
            .flatMap(part -> Catalyst.list(part.logicalLink().toList()).stream())
            .findFirst()
            .orElseThrow();
    return projectAs(output(cache), Catalyst.list(physical.output())::get, logical);
  }
}
