package io.einsketch.spark.internal.plan.network;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.JoinKeys;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.OrRefusal;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.Refusal;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LateralJoin;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;

/**
 * What a query asks of its joined rows: their number, unless it selects COUNTs, SUMs or AVGs,
 * perhaps by groups.
 *
 * @param rows the plan of the joined rows
 * @param columns what the query selects, by name
 */
public record Measure(
    LogicalPlan rows, List<Aggregation> aggregations, List<Column> groups, List<Column> columns) {
  /** A value over the joined rows, and the query's name for it. */
  public record Column(String name, Expression value) {
    public DataType type() {
      return value.dataType();
    }

    public Column map(UnaryOperator<Expression> rewrite) {
      return new Column(name, rewrite.apply(value));
    }
  }

  public static Measure ofRows(LogicalPlan rows) {
    return new Measure(rows, List.of(Aggregation.ROWS), List.of(), output(rows));
  }

  /** Refuses an aggregate that asks for anything else. */
  public static OrRefusal<Measure> of(LogicalPlan plan) {
    LogicalPlan node = plan;
    List<Column> columns = output(plan);
    boolean limited = false;
    while (Operator.keepsRows(node) || onlyRenames(node) || keepsFirstRow(node)) {
      limited |= keepsFirstRow(node);
      if (node instanceof Project project) {
        columns = defined(columns, project.projectList());
      }
      node = node.children().head();
    }
    if (!(node instanceof Aggregate top) || (limited && !top.groupingExpressions().isEmpty())) {
      return OrRefusal.of(ofRows(plan));
    }
    return of(top, defined(columns, top.aggregateExpressions()));
  }

  private static OrRefusal<Measure> of(Aggregate top, List<Column> columns) {
    List<Expression> grouping = Catalyst.list(top.groupingExpressions());
    List<Column> asked =
        columns.stream()
            .filter(column -> grouping.stream().noneMatch(column.value::semanticEquals))
            .toList();
    if (asked.isEmpty()) {
      return OrRefusal.refused(
          new Refusal(
              () -> "cannot estimate a GROUP BY with no COUNT or SUM; add one to the select list"));
    }
    Set<String> names = new HashSet<>();
    return OrRefusal.unless(
        Stream.concat(
            asked.stream().flatMap(column -> Aggregation.refusalOf(column.value).stream()),
            grouping.stream()
                .filter(group -> !JoinKeys.canBeKey(group))
                .map(
                    group ->
                        Refusal.of(
                            "a GROUP BY on values of type " + group.dataType().sql(), group))),
        () ->
            new Measure(
                top.child(),
                asked.stream()
                    .map(
                        column ->
                            Aggregation.of(
                                freeName(column.name, names), (AggregateExpression) column.value))
                    .toList(),
                grouping.stream().map(group -> named(group, columns)).toList(),
                columns));
  }

  private static String freeName(String name, Set<String> taken) {
    return taken.add(name) ? name : freeName(name + "_" + (taken.size() + 1), taken);
  }

  private static Column named(Expression group, List<Column> columns) {

    return new Column(
        columns.stream()
            .filter(column -> column.value.semanticEquals(group))
            .map(Column::name)
            .findFirst()
            .orElseGet(() -> group instanceof NamedExpression named ? named.name() : group.sql()),
        group);
  }

  /** Refuses rows that come from anything but joins, filters and unions of tables. */
  public OrRefusal<Measure> ofJoinedRows() {
    Stream<Refusal> inTheWay =
        Catalyst.descendants(rows)
            .filter(
                node ->
                    !(node instanceof Join
                        || node instanceof LateralJoin
                        || Operator.passesJoinedRows(node)))
            .filter(Operator::hasJoin)
            .map(Refusal::of);
    return OrRefusal.unless(
        aggregations.get(0).equals(Aggregation.ROWS)
            ? Stream.concat(inTheWay, Refusal.ofAggregatesAlone(rows))
            : inTheWay,
        () -> this);
  }

  /** All that is asked of the rows. */
  public Stream<Expression> expressions() {
    return Stream.concat(
        groups.stream().map(Column::value),
        aggregations.stream().flatMap(Aggregation::expressions));
  }

  /** Asks for one thing alone. */
  public Measure only(Aggregation aggregation) {
    return new Measure(rows, List.of(aggregation), groups, columns);
  }

  /** Asks the same of all the groups together. */
  public Measure withoutGroups() {
    return new Measure(rows, aggregations, List.of(), columns);
  }

  /** Asks the same of other rows, which have the columns that it reads. */
  public Measure on(LogicalPlan others) {
    return new Measure(others, aggregations, groups, columns);
  }

  /** Asks the same of a rewritten plan, which has only the columns that this needs. */
  public Measure rewritten(UnaryOperator<LogicalPlan> rewrite) {
    List<Expression> needed = expressions().distinct().toList();
    LogicalPlan plan =
        rewrite.apply(
            Plans.project(needed.stream().map(value -> Catalyst.alias(value, "value")), rows));
    return map(value -> plan.output().apply(needed.indexOf(value))).on(plan);
  }

  /** Rewrites what is asked, but not the rows. */
  public Measure map(UnaryOperator<Expression> rewrite) {
    return new Measure(
        rows,
        aggregations.stream().map(aggregation -> aggregation.map(rewrite)).toList(),
        groups.stream().map(group -> group.map(rewrite)).toList(),
        List.of());
  }

  private static List<Column> output(LogicalPlan plan) {
    return Plans.output(plan).stream().map(column -> new Column(column.name(), column)).toList();
  }

  private static List<Column> defined(
      List<Column> columns, scala.collection.Seq<NamedExpression> selected) {
    Map<ExprId, Expression> definitions = Catalyst.definitions(selected);
    return columns.stream()
        .map(column -> column.map(value -> uncast(Catalyst.substitute(value, definitions))))
        .toList();
  }

  /** SQL clients add a LIMIT, which does nothing to a single row. */
  private static boolean keepsFirstRow(LogicalPlan node) {
    return (node instanceof GlobalLimit || node instanceof LocalLimit)
        && node.expressions().head() instanceof Literal limit
        && !Integer.valueOf(0).equals(limit.value());
  }

  private static boolean onlyRenames(LogicalPlan node) {
    return node instanceof Project project
        && Catalyst.definitions(project.projectList()).values().stream()
            .allMatch(value -> uncast(value) instanceof Attribute);
  }

  /** A view casts each column to the type that it has. */
  private static Expression uncast(Expression value) {
    return value instanceof Cast cast
            && cast.getTagValue(Cast.USER_SPECIFIED_CAST()).isEmpty()
            && cast.child() instanceof Attribute column
            && column.dataType().equals(cast.dataType())
        ? column
        : value;
  }
}
