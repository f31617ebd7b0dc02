package io.einsketch.spark.internal.plan.range;

import io.einsketch.internal.join.range.Bins;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.JoinGraph;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.KeyTypes;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.Repeatability;
import io.einsketch.spark.internal.plan.network.AfterJoin;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryArithmetic;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Coalesce;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Greatest;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.Predicate;
import org.apache.spark.sql.catalyst.expressions.Sequence;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.JoinHint;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import scala.Option;

/**
 * A join whose rows can match only if their spans overlap. It can run on the bins that those cover.
 * Its whole condition is still tested, so any bins give the same rows.
 */
public record RangeJoin(Join join, List<Span> spans) {
  /** The positions of a row's two ends. They are the same expression for a point. */
  public record Span(Expression low, Expression high) {
    static Span of(Inequality.End low, Inequality.End high) {
      boolean isPoint =
          low.point().isPresent()
              && high.point().filter(low.point().get()::semanticEquals).isPresent();
      return new Span(low.position(), isPoint ? low.position() : high.position());
    }

    public boolean isPoint() {
      return low.equals(high);
    }
  }

  /**
   * The ways to see a join as one, if there are any. They differ only where integers may wrap
   * around.
   */
  public static List<RangeJoin> of(Join join) {
    if (!Plans.isDeterministic(join)
        || !join.subqueries().isEmpty()
        || Joins.onlyAddsColumns(join)
        || !(Broadcasting.canSend(join, 0) || Broadcasting.canSend(join, 1))) {
      return List.of();
    }
    return Stream.of(true, false)
        .flatMap(aroundZero -> of(join, new Inequalities(join, aroundZero).all()).stream())
        .filter(RangeJoin::canRun)
        .distinct()
        .toList();
  }

  private static Optional<RangeJoin> of(Join join, List<Inequality> all) {
    List<RangeJoin> found = new ArrayList<>();
    for (Inequality up : all) {
      for (Inequality down : all) {
        if (up.lowSide() == 0 && down.lowSide() == 1) {
          found.add(
              new RangeJoin(
                  join, List.of(Span.of(up.low(), down.high()), Span.of(down.low(), up.high()))));
        }
      }
    }
    return found.stream()
        .max(Comparator.comparing(range -> range.spans.stream().anyMatch(Span::isPoint)));
  }

  /** Takes a step for the inner join on the bins, whose sides are the same way round as these. */
  public LogicalPlan on(Bins bins, UnaryOperator<Join> finish) {
    OptionalInt kept = keptWithCopies();
    LogicalPlan rows =
        kept.isEmpty() ? finish.apply(binned(bins)) : byContent(kept.getAsInt(), bins, finish);
    return Plans.project(Plans.output(join).stream(), rows);
  }

  /** Whether the pairs that match have to be joined to one of the sides again. */
  public boolean joinsTwice() {
    return keptWithCopies().isPresent();
  }

  private Join binned(Bins bins) {
    Copies left = new Copies(join.left(), spans.get(0), bins);
    Copies right = new Copies(join.right(), spans.get(1), bins);
    // Two spans may share many bins, and meet only in the first of those.
    Stream<Expression> once =
        spans.stream().anyMatch(Span::isPoint)
            ? Stream.empty()
            : Stream.of(new Or(left.isFirst(), right.isFirst()));
    return Joins.withConditions(
        Joins.withSides(join, left.rows, right.rows),
        Stream.of(
                Stream.<Expression>of(new EqualTo(left.bin, right.bin)),
                once,
                Joins.conditions(join).stream())
            .flatMap(tests -> tests));
  }

  /** A side whose rows must each be judged once, though they have a copy for each of their bins. */
  private OptionalInt keptWithCopies() {
    return IntStream.of(0, 1)
        .filter(side -> !Broadcasting.canSend(join, side) && !spans.get(side).isPoint())
        .findFirst();
  }

  private boolean canRun() {
    return keptWithCopies().stream().allMatch(this::canMatchByContent);
  }

  /**
   * Such a side is read twice, so it must give the same rows both times. In an inner join, Spark
   * tests its own conditions on all its rows.
   */
  private boolean canMatchByContent(int side) {
    LogicalPlan rows = join.children().apply(side);
    return JoinGraph.of(rows).relations().stream().allMatch(Plans::isScan)
        && Repeatability.isSteady(rows)
        && Joins.conditionsOn(side, join).noneMatch(AfterJoin::mayFail)
        && Joins.columnsRead(side, join).stream()
            .allMatch(column -> KeyTypes.isSupported(column.dataType()))
        && Joins.conditions(join).stream()
            .flatMap(Catalyst::descendants)
            .noneMatch(RangeJoin::maySeeSignOfZero);
  }

  /** Grouping makes 0.0 of -0.0. */
  private static boolean maySeeSignOfZero(Expression call) {
    boolean isArithmetic =
        call instanceof BinaryArithmetic
            || (call instanceof Cast && call.dataType() instanceof NumericType);
    return !(call instanceof Predicate || call instanceof Coalesce || isArithmetic)
        && call.children().exists(argument -> KeyTypes.hasFloats(argument.dataType()));
  }

  /**
   * Finds the partners of that side's distinct values by an inner join, and then those of its rows.
   */
  private Join byContent(int kept, Bins bins, UnaryOperator<Join> finish) {
    LogicalPlan side = join.children().apply(kept);
    List<Attribute> columns = Joins.columnsRead(kept, join);
    LogicalPlan values =
        Plans.grouped(
            columns.stream().map(column -> Catalyst.alias(column, column.name())).toList(),
            List.of(),
            side);
    Map<ExprId, Expression> renames =
        Catalyst.renames(Plans.project(columns.stream(), side), values);
    Join inner =
        Joins.of(
            kept == 0 ? values : join.left(),
            Joins.INNER,
            kept == 0 ? join.right() : values,
            Catalyst.substitute(Joins.conditions(join), renames));
    List<Span> renamed =
        spans.stream()
            .map(
                span ->
                    new Span(
                        Catalyst.substitute(span.low, renames),
                        Catalyst.substitute(span.high, renames)))
            .toList();
    LogicalPlan partners = finish.apply(new RangeJoin(inner, renamed).binned(bins));
    return Joins.withConditions(
        Joins.hinted(Joins.withSide(join, 1 - kept, partners), JoinHint.NONE()),
        columns.stream()
            .map(column -> new EqualNullSafe(column, Catalyst.substitute(column, renames))));
  }

  /** A side with a row for each bin of each span. One that is reversed lies within its partners. */
  private static final class Copies {
    private final Attribute place = column("place");
    private final Attribute bin;
    private final LogicalPlan rows;

    Copies(LogicalPlan side, Span span, Bins bins) {
      NamedExpression first = binOf(span.low, bins);
      if (span.isPoint()) {
        bin = first.toAttribute();
        rows = Plans.adding(Stream.of(first), side);
        return;
      }
      NamedExpression last = binOf(span.high, bins);
      Expression end = new Greatest(Catalyst.seq(List.of(first.toAttribute(), last.toAttribute())));
      Expression all =
          new Sequence(
              first.toAttribute(),
              end,
              Option.apply(new Literal(1, DataTypes.IntegerType)),
              Option.apply("UTC"));
      bin = column("bin");
      rows =
          Operator.exploded(all, List.of(place, bin), Plans.adding(Stream.of(first, last), side));
    }

    Expression isFirst() {
      return new EqualTo(place, new Literal(0, DataTypes.IntegerType));
    }

    private static NamedExpression binOf(Expression position, Bins bins) {
      return Catalyst.alias(Catalyst.invoke(bins, "of", DataTypes.IntegerType, position), "bin");
    }

    private static Attribute column(String name) {
      return Catalyst.alias(new Literal(0, DataTypes.IntegerType), name).toAttribute();
    }
  }
}
