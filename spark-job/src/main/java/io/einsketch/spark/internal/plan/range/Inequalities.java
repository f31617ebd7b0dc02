package io.einsketch.spark.internal.plan.range;

import com.google.common.collect.Lists;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.network.AfterJoin;
import io.einsketch.spark.internal.plan.network.Weights;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Abs;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.DateDiff;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.GreaterThanOrEqual;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.LessThan;
import org.apache.spark.sql.catalyst.expressions.LessThanOrEqual;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.NaNvl;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;

/**
 * Reads the inequalities in a join's condition: comparisons of its two sides, those that NULL
 * passes too, and limits on the difference between the sides.
 *
 * @param aroundZero where a difference of integers may wrap around, whether the values that are
 *     sure not to are taken to lie around zero, or from zero up
 */
record Inequalities(Join join, boolean aroundZero) {
  /**
   * More than the share by which a difference of floats is rounded, and the amount for decimals.
   */
  private static final double ROUGH = 1e-6;

  /** The same for doubles, and for longs that become doubles. */
  private static final double FINE = 1e-13;

  List<Inequality> all() {
    return Joins.conditions(join).stream().flatMap(this::in).toList();
  }

  private Stream<Inequality> in(Expression test) {
    if (test instanceof LessThan || test instanceof LessThanOrEqual) {
      return ordered(test.children().head(), test.children().last());
    } else if (test instanceof GreaterThan || test instanceof GreaterThanOrEqual) {
      return ordered(test.children().last(), test.children().head());
    } else if (test instanceof Or either) {
      return Stream.concat(
          unlessNull(either.left(), either.right()), unlessNull(either.right(), either.left()));
    }
    return Stream.empty();
  }

  private Stream<Inequality> unlessNull(Expression comparison, Expression other) {
    return other instanceof IsNull missing
            && comparison instanceof BinaryComparison
            && comparison.children().forall(value -> Joins.sideOf(value, join).isPresent())
            && comparison
                .children()
                .exists(value -> uncast(value).semanticEquals(uncast(missing.child())))
        ? in(comparison).map(closed -> closed.openOn(Joins.sideOf(missing, join).orElseThrow()))
        : Stream.empty();
  }

  private Stream<Inequality> ordered(Expression low, Expression high) {
    Expression less = uncast(low);
    Expression more = uncast(high);
    if (less instanceof Abs distance && isDifference(uncast(distance.child()))) {
      Expression difference = uncast(distance.child());
      return Stream.concat(atMost(difference, false, high, 1), atMost(difference, true, high, 1));
    } else if (isDifference(less)) {
      return atMost(less, false, high, 1);
    }
    return isDifference(more) ? atMost(more, true, low, -1) : Inequality.between(low, high, join);
  }

  /** That a difference, or its opposite, is at most a limit times a sign. */
  private Stream<Inequality> atMost(
      Expression difference, boolean opposite, Expression limit, int sign) {
    OptionalInt owner = Joins.sideOf(limit, join);
    if (owner.isEmpty() || AfterJoin.mayFail(limit)) {
      return Stream.empty();
    }
    // A side whose rows are all kept had better stay a point.
    int wide =
        limit.references().isEmpty() ? Broadcasting.canSend(join, 1) ? 1 : 0 : owner.getAsInt();
    Expression margin =
        new Multiply(Catalyst.cast(limit, DataTypes.DoubleType), Weights.constant(sign));
    double rounding = difference.dataType() instanceof FloatType ? ROUGH : FINE;
    List<Expression> terms =
        opposite
            ? Lists.reverse(Catalyst.list(difference.children()))
            : Catalyst.list(difference.children());
    return Inequality.between(terms.get(0), terms.get(1), join)
        .map(plain -> withoutExceptions(plain, difference, sign))
        .map(
            plain ->
                plain.widened(
                    wide,
                    end -> new Add(margin, new Add(slack(end, rounding), slack(margin, ROUGH)))));
  }

  /**
   * Takes the limit away from the rows whose differences do not follow the order of their values.
   */
  private Inequality withoutExceptions(Inequality plain, Expression difference, int sign) {
    DataType type = difference.dataType();
    if (type instanceof IntegralType && Shims.hasMode(difference, EvalMode.LEGACY())) {
      double half = Math.scalb(1.0, Byte.SIZE * type.defaultSize() - 1);
      double from = aroundZero ? -half / 2 : 0;
      return plain.map(
          (end, unbounded) ->
              new If(
                  new Or(
                      new LessThan(end, Weights.constant(from)),
                      new GreaterThanOrEqual(end, Weights.constant(from + half))),
                  unbounded,
                  end));
    }
    // A difference that is NaN is above every limit.
    return sign < 0 && (type instanceof DoubleType || type instanceof FloatType)
        ? plain.map(NaNvl::new)
        : plain;
  }

  private boolean isDifference(Expression value) {
    return ((value instanceof Subtract && value.dataType() instanceof NumericType)
            || value instanceof DateDiff)
        && Joins.sideOf(value, join).isEmpty();
  }

  private static Expression slack(Expression value, double share) {
    return new Multiply(new Add(new Abs(value), Weights.constant(1)), Weights.constant(share));
  }

  /** Without the casts that keep a value, or only round it. */
  private static Expression uncast(Expression value) {
    return value instanceof Cast cast
            && !(cast.dataType() instanceof StringType)
            && Cast.canUpCast(cast.child().dataType(), cast.dataType())
            && (cast.dataType() instanceof NumericType
                == cast.child().dataType() instanceof NumericType)
        ? uncast(cast.child())
        : value;
  }
}
