package io.einsketch.spark.internal.plan;

import io.einsketch.BadInputException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.expressions.aggregate.Sum;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.NumericType;

/**
 * What a query asks of its joined rows: their number, unless it selects one COUNT or SUM, perhaps
 * by groups.
 *
 * @param rows the plan of the joined rows
 */
record Measure(
    LogicalPlan rows,
    Optional<AggregateExpression> aggregate,
    List<NamedExpression> columns,
    List<Expression> grouping) {
  static Measure of(LogicalPlan plan) {
    LogicalPlan node = plan;
    boolean passesAll = true;
    while (FlatJoin.keepsRows(node) || renamesOneColumn(node) || keepsFirstRow(node)) {
      passesAll &= FlatJoin.keepsRows(node);
      node = node.children().head();
    }
    if (!(node instanceof Aggregate top && (passesAll || top.groupingExpressions().isEmpty()))) {
      return new Measure(
          plan, Optional.empty(), List.copyOf(Catalyst.list(plan.output())), List.of());
    }
    List<Expression> grouping = Catalyst.list(top.groupingExpressions());
    List<NamedExpression> columns = Catalyst.list(top.aggregateExpressions());
    List<Expression> others =
        columns.stream()
            .map(Measure::unaliased)
            .filter(column -> grouping.stream().noneMatch(column::semanticEquals))
            .toList();
    if (others.isEmpty()) {
      throw new BadInputException(
          "cannot estimate a GROUP BY with no COUNT or SUM; add one to the select list");
    }
    for (Expression other : others) {
      if (!(other instanceof AggregateExpression call
          && (call.aggregateFunction() instanceof Count
              || call.aggregateFunction() instanceof Sum))) {
        throw Refusal.of("anything but a plain COUNT or SUM", other);
      }
    }
    AggregateExpression call = (AggregateExpression) others.get(others.size() - 1);
    if (others.size() > 1) {
      throw Refusal.of("more than one aggregate in a query", call);
    }
    if (call.isDistinct()) {
      throw Refusal.of("DISTINCT", call);
    }
    return new Measure(top.child(), Optional.of(call), columns, grouping);
  }

  /** Makes each grouping expression a key of its table, in the form that its scan evaluates. */
  List<Grouping> groups(
      FlatJoin join, JoinKeys keys, BiFunction<Integer, Expression, Expression> evaluation) {
    return grouping.stream()
        .map(
            group -> {
              Expression value = join.resolve(group);
              int table =
                  join.tableOf(value)
                      .orElseThrow(
                          () ->
                              Refusal.of("a GROUP BY on an expression over several tables", group));
              String name =
                  columns.stream()
                      .filter(column -> unaliased(column).semanticEquals(group))
                      .map(NamedExpression::name)
                      .findFirst()
                      .orElseGet(
                          () ->
                              group instanceof NamedExpression named ? named.name() : group.sql());
              return new Grouping(
                  name,
                  value,
                  table,
                  keys.addGroup(
                      new JoinKeys.Key(
                          table, JoinKeys.fingerprintable(evaluation.apply(table, value)))));
            })
        .toList();
  }

  List<Map.Entry<String, Expression>> selected(FlatJoin join) {
    return columns.stream()
        .map(column -> Map.entry(column.name(), join.define(unaliased(column))))
        .toList();
  }

  /** The conditions that the aggregate's FILTER clause puts on the rows. */
  Stream<Expression> conditions(FlatJoin join) {
    return aggregate.stream()
        .filter(call -> call.filter().isDefined())
        .flatMap(call -> Catalyst.conjuncts(join.resolve(call.filter().get())));
  }

  /** Gives each table its part of the aggregate's argument. */
  void distribute(FlatJoin join, List<TableScan> scans) {
    if (aggregate.isEmpty()) {
      return;
    }
    AggregateExpression call = aggregate.get();
    for (Expression argument : Catalyst.list(call.aggregateFunction().children())) {
      Expression resolved = join.resolve(argument);
      if (call.aggregateFunction() instanceof Count) {
        int table =
            join.tableOf(resolved)
                .orElseThrow(
                    () -> Refusal.of("a COUNT of an expression over several tables", call));
        scans.get(table).requireAfterJoin(new IsNotNull(resolved));
      } else if (resolved.dataType() instanceof NumericType) {
        factor(resolved, false, join, scans);
      } else {
        throw Refusal.of("a SUM of " + resolved.dataType().sql(), call);
      }
    }
  }

  private void factor(Expression term, boolean divisor, FlatJoin join, List<TableScan> scans) {
    OptionalInt table = join.tableOf(term);
    if (table.isPresent()) {
      Expression number = Weights.toDouble(term);
      scans
          .get(table.getAsInt())
          .multiplyBy(divisor ? new Divide(Weights.constant(1), number) : number);
    } else if (term instanceof Multiply product) {
      factor(product.left(), divisor, join, scans);
      factor(product.right(), divisor, join, scans);
    } else if (term instanceof Divide quotient && !divisor) {
      factor(quotient.left(), false, join, scans);
      factor(quotient.right(), true, join, scans);
    } else if (term instanceof UnaryMinus negation) {
      scans.get(0).multiplyBy(Weights.constant(-1));
      factor(negation.child(), divisor, join, scans);
    } else if (term instanceof Cast cast && keepsValue(cast)) {
      factor(cast.child(), divisor, join, scans);
    } else {
      throw Refusal.of(
          "a SUM of anything but a product of single-table expressions", aggregate.orElseThrow());
    }
  }

  private static boolean keepsValue(Cast cast) {
    DataType from = cast.child().dataType();
    return from instanceof NumericType
        && (cast.dataType() instanceof DoubleType || Cast.canUpCast(from, cast.dataType()));
  }

  /** SQL clients add a LIMIT, which does nothing to a single row. */
  private static boolean keepsFirstRow(LogicalPlan node) {
    return (node instanceof GlobalLimit || node instanceof LocalLimit)
        && node.expressions().head() instanceof Literal limit
        && !Integer.valueOf(0).equals(limit.value());
  }

  private static boolean renamesOneColumn(LogicalPlan node) {
    return node instanceof Project project
        && project.projectList().size() == 1
        && unaliased(project.projectList().head()) instanceof Attribute;
  }

  private static Expression unaliased(NamedExpression column) {
    return column instanceof Alias alias ? alias.child() : (Expression) column;
  }
}
