package io.einsketch.spark.internal.plan.match;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.JoinKeys;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.KeyTypes;
import io.einsketch.spark.internal.plan.Plans;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.First;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;

/** A join whose matches are to be counted, with what the rows of each side count for. */
public record CountedJoin(Join join, List<Measures> measures) {
  /**
   * What the rows of one side count for.
   *
   * @param copies the rows that each row stands for, if that is not one
   * @param sums doubles to add up, in which the copies are included
   */
  public record Measures(Optional<Expression> copies, List<Expression> sums) {}

  /** Takes the values to add up on each side. */
  public static CountedJoin of(Join join, List<Expression> leftSums, List<Expression> rightSums) {
    return new CountedJoin(
        join,
        List.of(
            new Measures(Optional.empty(), leftSums), new Measures(Optional.empty(), rightSums)));
  }

  public LogicalPlan side(int side) {
    return join.children().apply(side);
  }

  /** In a form whose bytes are equal exactly when the keys are. */
  public List<Expression> keys(int side) {
    return Joins.keys(join).stream()
        .map(pair -> Catalyst.normalized(JoinKeys.fingerprintable(pair.keyOf(side))))
        .toList();
  }

  /** What a row must satisfy by itself to have a partner. */
  public Optional<Expression> test(int side) {
    return Joins.conditionsOn(side, join).reduce(And::new);
  }

  /** Has a side's keys, and then any test, any copies and its sums. */
  public LogicalPlan keyRows(int side) {
    Measures own = measures.get(side);
    LogicalPlan rows =
        Plans.project(
            Stream.of(
                    keys(side).stream(),
                    test(side).stream(),
                    own.copies.stream(),
                    own.sums.stream())
                .flatMap(columns -> columns)
                .map(column -> Catalyst.alias(column, "value")),
            side(side));
    rows.setAnalyzed();
    return rows;
  }

  /** The same join, with one row on a side for all those that its condition cannot tell apart. */
  public CountedJoin grouped(int side) {
    Measures own = measures.get(side);
    if (own.copies.isPresent()) {
      return this;
    }
    List<Attribute> columns = Joins.columnsRead(side, join);
    List<NamedExpression> values = columns.stream().map(CountedJoin::ofGroup).toList();
    NamedExpression copies = Plans.count(Plans.constant(1));
    List<NamedExpression> sums = own.sums.stream().map(Plans::sum).toList();
    List<NamedExpression> totals = Stream.concat(Stream.of(copies), sums.stream()).toList();
    LogicalPlan groups =
        Shims.aggregate(
            contents(side), Stream.concat(values.stream(), totals.stream()).toList(), side(side));
    LogicalPlan rows =
        Plans.projectAs(
            Stream.concat(columns.stream(), totals.stream().map(NamedExpression::toAttribute))
                .toList(),
            Plans.output(groups)::get,
            // With nothing to group by, a side that has no rows would still give one.
            new Filter(new GreaterThan(copies.toAttribute(), Plans.constant(0)), groups));
    Measures counted =
        new Measures(
            Optional.of(copies.toAttribute()),
            sums.stream().<Expression>map(NamedExpression::toAttribute).toList());
    return new CountedJoin(
        Joins.withSide(join, side, rows),
        side == 0 ? List.of(counted, measures.get(1)) : List.of(measures.get(0), counted));
  }

  public CountedJoin with(Join other) {
    return new CountedJoin(other, measures);
  }

  /** Values that are equal for two rows of a side only if the condition sees no difference. */
  List<Expression> contents(int side) {
    return Joins.columnsRead(side, join).stream()
        .map(column -> isPlain(column) ? column : Catalyst.cast(column, DataTypes.StringType))
        .toList();
  }

  private static NamedExpression ofGroup(Attribute column) {
    return isPlain(column)
        ? column
        : Catalyst.alias(new First(column, false).toAggregateExpression(), column.name());
  }

  /** Spark cannot group by a map, and would merge strings that only their collation finds equal. */
  private static boolean isPlain(Attribute column) {
    return KeyTypes.isSupported(column.dataType());
  }
}
