package io.einsketch.spark.internal.plan.contract;

import static java.util.Objects.requireNonNull;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Weights;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Abs;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateFunction;
import org.apache.spark.sql.catalyst.expressions.aggregate.Average;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.expressions.aggregate.DeclarativeAggregate;
import org.apache.spark.sql.catalyst.expressions.aggregate.Max;
import org.apache.spark.sql.catalyst.expressions.aggregate.Min;
import org.apache.spark.sql.catalyst.expressions.aggregate.Sum;
import org.apache.spark.sql.catalyst.optimizer.DecimalAggregates;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.NumericType;

/**
 * An aggregate of the query, over rows that each stand for many. Spark's own functions still turn
 * the totals into results, so those have the same types, rounding and errors.
 */
final class FinalAggregate {
  /** A long and a double that are sums of the same terms are never this far apart by rounding. */
  private static final double WRAPPED = 0x1p62;

  private final Aggregate aggregate;
  private final Request request = new Request();
  private final List<Expression> groups;
  private final Map<Expression, Expression> calls = new HashMap<>();

  FinalAggregate(Aggregate written) {
    // Spark would do this later. It sums small decimals as longs, and averages them as doubles.
    aggregate = (Aggregate) DecimalAggregates.apply(written);
    groups = Catalyst.list(aggregate.groupingExpressions());
    groups.forEach(request::value);
    callsOf(aggregate).forEach(call -> calls.computeIfAbsent(call, unused -> overPartials(call)));
  }

  static boolean takes(Aggregate aggregate) {
    return callsOf(aggregate).allMatch(FinalAggregate::takes);
  }

  Request request() {
    return request;
  }

  LogicalPlan over(Reduced input) {
    Map<Expression, NamedExpression> columns = new LinkedHashMap<>();
    groups.forEach(
        group ->
            columns.computeIfAbsent(
                group.canonicalized(), unused -> Reduced.named(input.fill(request.value(group)))));
    List<NamedExpression> results =
        Catalyst.list(aggregate.aggregateExpressions()).stream()
            .map(
                result ->
                    result instanceof Alias named
                        ? (NamedExpression)
                            named.mapChildren(value -> rewritten(value, columns, input))
                        : Plans.named(
                            rewritten((Expression) result, columns, input), result.toAttribute()))
            .toList();
    return Shims.aggregate(
        columns.values().stream().<Expression>map(NamedExpression::toAttribute).toList(),
        results,
        input.withColumns(columns.values()));
  }

  private Expression rewritten(
      Expression result, Map<Expression, NamedExpression> groupColumns, Reduced input) {
    if (result instanceof AggregateExpression) {
      return input.fill(requireNonNull(calls.get(result)));
    }
    // An argument that equals a constant group may have to stay a constant.
    NamedExpression group = result.foldable() ? null : groupColumns.get(result.canonicalized());
    return group != null
        ? group.toAttribute()
        : result.mapChildren(part -> rewritten(part, groupColumns, input));
  }

  private static Stream<AggregateExpression> callsOf(Aggregate aggregate) {
    return Plans.subexpressions(aggregate)
        .flatMap(
            part -> part instanceof AggregateExpression call ? Stream.of(call) : Stream.empty());
  }

  private static boolean takes(AggregateExpression call) {
    AggregateFunction function = call.aggregateFunction();
    boolean adds = function instanceof Sum || function instanceof Average;
    return function instanceof Count
        || function instanceof Min
        || function instanceof Max
        || (adds
            && function.dataType() instanceof NumericType
            && !Shims.hasMode(function, EvalMode.TRY()));
  }

  private Expression overPartials(AggregateExpression call) {
    AggregateFunction function = call.aggregateFunction();
    Optional<Expression> filter = Catalyst.list(call.filter().toList()).stream().findFirst();
    if (function instanceof Min || function instanceof Max) {
      return total(
          new Partial.Extreme(function instanceof Max, function.children().head()), filter);
    } else if (call.isDistinct()) {
      return call.mapChildren(
          part ->
              part.equals(function) ? function.mapChildren(request::value) : request.value(part));
    } else if (function instanceof Count) {
      return count(
          where(filter, Catalyst.list(function.children()).stream().map(Ring.DOUBLES::isPresent)));
    }
    Expression value = function.children().head();
    Ring ring =
        value.dataType() instanceof DecimalType
                || (function instanceof Average && Ring.cancels(value))
            ? Ring.DECIMALS
            : function.dataType() instanceof LongType ? Ring.LONGS : Ring.DOUBLES;
    Optional<Expression> present = where(filter, Stream.of(ring.isPresent(value)));
    Expression sum =
        ring == Ring.LONGS && Shims.hasMode(function, EvalMode.ANSI())
            ? checked(List.of(value), filter)
            : total(
                new Partial.Total(ring, List.of(value)), ring == Ring.DECIMALS ? present : filter);
    if (function instanceof Average) {
      Expression total =
          function.dataType() instanceof DoubleType
              ? Catalyst.cast(sum, DataTypes.DoubleType)
              : sum;
      return evaluated((DeclarativeAggregate) function, total, count(present));
    }
    return ring == Ring.DECIMALS
        ? evaluated((DeclarativeAggregate) function, sum, isEmpty(present))
        : sum;
  }

  /** A count that does not fit is an error in any mode. Spark would not live to see it. */
  private Expression count(Optional<Expression> filter) {
    return Catalyst.coalesce(checked(List.of(), filter), Plans.constant(0));
  }

  private Expression isEmpty(Optional<Expression> filter) {
    return new EqualTo(
        Plans.call(new Count(Catalyst.seq(List.of(Plans.constant(1)))), filter.map(request::value)),
        Plans.constant(0));
  }

  /**
   * A sum of integers, or Spark's own error if it overflows. The same sum in doubles shows that.
   */
  private Expression checked(List<Expression> factors, Optional<Expression> filter) {
    Expression wrapping = total(new Partial.Total(Ring.LONGS, factors), filter);
    Expression rough = total(new Partial.Total(Ring.DOUBLES, factors), filter);
    Expression overflows =
        new GreaterThan(
            new Abs(new Subtract(rough, Weights.toDouble(wrapping))), Weights.constant(WRAPPED));
    Expression error =
        Catalyst.withAnsi(
            true,
            () ->
                new Add(
                    Plans.constant(Long.MAX_VALUE), Catalyst.cast(overflows, DataTypes.LongType)));
    return new If(overflows, error, wrapping);
  }

  private Expression total(Partial partial, Optional<Expression> filter) {
    return partial.combine(request.partial(partial), filter.map(request::value));
  }

  /**
   * The tests are made only on rows that pass the filter, since they may raise an error on others.
   */
  private static Optional<Expression> where(Optional<Expression> filter, Stream<Expression> tests) {
    Optional<Expression> all =
        tests.filter(test -> !test.equals(Literal.TrueLiteral())).reduce(And::new);
    return all.isPresent() && filter.isPresent()
        ? Optional.of(new If(filter.get(), all.get(), Literal.FalseLiteral()))
        : all.or(() -> filter);
  }

  /** A function's result, given the two values of its buffer. */
  private static Expression evaluated(
      DeclarativeAggregate function, Expression first, Expression second) {
    return Catalyst.substitute(
        function.evaluateExpression(),
        Map.of(
            function.aggBufferAttributes().apply(0).exprId(),
            first,
            function.aggBufferAttributes().apply(1).exprId(),
            second));
  }
}
