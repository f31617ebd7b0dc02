package io.einsketch.spark.internal.query;

import io.einsketch.BadInputException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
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
    while (QueryTreeReader.keepsRows(node) || renamesOneColumn(node) || keepsFirstRow(node)) {
      passesAll &= QueryTreeReader.keepsRows(node);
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

  /**
   * Makes each grouping expression a key of its table. One that fails is an error only if the
   * query's own measure is asked for.
   */
  List<Grouping> groups(QueryTreeReader reader, NetworkBuilder network, boolean measured) {
    return grouping.stream()
        .map(
            group -> {
              Expression value = reader.resolve(group);
              int table =
                  reader
                      .tableOf(value)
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
                  network.addGroup(
                      table,
                      measured
                          ? network.scan(table).evaluateAfterJoin(value)
                          : AfterJoin.orNull(value)));
            })
        .toList();
  }

  List<Map.Entry<String, Expression>> selected(QueryTreeReader reader) {
    return columns.stream()
        .map(column -> Map.entry(column.name(), reader.define(unaliased(column))))
        .toList();
  }

  /** Gives each table its part of the aggregate's FILTER clause and argument. */
  void distribute(QueryTreeReader reader, NetworkBuilder network) {
    if (aggregate.isEmpty()) {
      return;
    }
    AggregateExpression call = aggregate.get();
    if (call.filter().isDefined()) {
      reader.conditions(call.filter().get()).forEach(network::requireAfterJoin);
    }
    for (Expression argument : Catalyst.list(call.aggregateFunction().children())) {
      Expression resolved = reader.resolve(argument);
      if (call.aggregateFunction() instanceof Count) {
        int table =
            reader
                .tableOf(resolved)
                .orElseThrow(
                    () -> Refusal.of("a COUNT of an expression over several tables", call));
        network.scan(table).requireAfterJoin(new IsNotNull(resolved));
      } else if (resolved.dataType() instanceof NumericType) {
        factor(resolved, false, reader, network);
      } else {
        throw Refusal.of("a SUM of " + resolved.dataType().sql(), call);
      }
    }
  }

  private void factor(
      Expression term, boolean divisor, QueryTreeReader reader, NetworkBuilder network) {
    OptionalInt table = reader.tableOf(term);
    if (table.isPresent()) {
      Expression number = Weights.toDouble(term);
      network
          .scan(table.getAsInt())
          .multiplyBy(divisor ? new Divide(Weights.constant(1), number) : number);
    } else if (term instanceof Multiply product) {
      factor(product.left(), divisor, reader, network);
      factor(product.right(), divisor, reader, network);
    } else if (term instanceof Divide quotient && !divisor) {
      factor(quotient.left(), false, reader, network);
      factor(quotient.right(), true, reader, network);
    } else if (term instanceof UnaryMinus negation) {
      network.scan(0).multiplyBy(Weights.constant(-1));
      factor(negation.child(), divisor, reader, network);
    } else if (term instanceof Cast cast && keepsValue(cast)) {
      factor(cast.child(), divisor, reader, network);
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
