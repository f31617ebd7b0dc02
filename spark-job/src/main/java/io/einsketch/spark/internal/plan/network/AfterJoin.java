package io.einsketch.spark.internal.plan.network;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.CaseWhen;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Coalesce;
import org.apache.spark.sql.catalyst.expressions.CreateArray;
import org.apache.spark.sql.catalyst.expressions.DateAdd;
import org.apache.spark.sql.catalyst.expressions.DateSub;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetArrayItem;
import org.apache.spark.sql.catalyst.expressions.GetDateField;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.KnownFloatingPointNormalized;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.Pow;
import org.apache.spark.sql.catalyst.expressions.Predicate;
import org.apache.spark.sql.catalyst.expressions.Signum;
import org.apache.spark.sql.catalyst.expressions.StringRegexExpression;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.expressions.TryEval;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.catalyst.optimizer.ConstantFolding$;
import org.apache.spark.sql.catalyst.optimizer.NormalizeNaNAndZero;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FractionalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.TimestampType;

/**
 * Spark evaluates an aggregate's expressions on joined rows alone, and a scan on every row. A row
 * on which one fails gets the weight NaN, which is an error only if that row joins.
 */
public final class AfterJoin {
  private static final List<Class<?>> SAFE =
      List.of(
          If.class,
          CaseWhen.class,
          Coalesce.class,
          DateAdd.class,
          DateSub.class,
          GetDateField.class,
          Signum.class,
          Pow.class,
          UnscaledValue.class,
          NormalizeNaNAndZero.class,
          KnownFloatingPointNormalized.class);

  private AfterJoin() {}

  /** Whether it is not known to give a value, or NULL, for any row. */
  public static boolean mayFail(Expression value) {
    if (value instanceof Attribute || value.foldable()) {
      // Spark leaves a constant that fails in a branch, in case no row takes that.
      return value.getTagValue(ConstantFolding$.MODULE$.FAILED_TO_EVALUATE()).isDefined();
    }
    return !isSafe(value) || Catalyst.list(value.children()).stream().anyMatch(AfterJoin::mayFail);
  }

  private static boolean isSafe(Expression call) {
    if (call instanceof Cast cast) {
      DataType from = cast.child().dataType();
      return (Cast.canUpCast(from, cast.dataType()) && !(from instanceof StringType))
          || (from instanceof NumericType && cast.dataType() instanceof DoubleType)
          || (from instanceof TimestampType && cast.dataType() instanceof DateType);
    } else if (call instanceof Add || call instanceof Subtract || call instanceof Multiply) {
      return call.dataType() instanceof DecimalType type
          ? type.precision() < DecimalType.MAX_PRECISION()
          : call.dataType() instanceof FractionalType
              || (call.dataType() instanceof IntegralType
                  && Shims.hasMode(call, EvalMode.LEGACY()));
    }
    return (call instanceof Predicate && !hasVaryingPattern(call))
        || SAFE.stream().anyMatch(known -> known.isInstance(call));
  }

  private static boolean hasVaryingPattern(Expression test) {
    return test instanceof StringRegexExpression match && !match.right().foldable();
  }

  public static Expression fails(Expression value) {
    return new IsNull(attempt(value));
  }

  public static Expression orNull(Expression value) {
    return mayFail(value)
        ? new GetArrayItem(attempt(value), new Literal(0, DataTypes.IntegerType), false)
        : value;
  }

  /** A weight, with NaN where it fails. */
  static Expression orNaN(Expression weight) {
    return mayFail(weight)
        ? Catalyst.coalesce(
            new TryEval(Catalyst.coalesce(weight, Weights.constant(0))),
            Weights.constant(Double.NaN))
        : weight;
  }

  /** A factor for the weight: NaN where a value fails, and otherwise 1. */
  static Expression nanWhereFails(Expression value) {
    return new If(fails(value), Weights.constant(Double.NaN), Weights.constant(1));
  }

  /** The parts of a weight whose failures it hides. */
  static Stream<Expression> attempted(Expression weight) {
    return weight instanceof TryEval attempt
        ? Stream.of(attempt.child())
        : Catalyst.list(weight.children()).stream().flatMap(AfterJoin::attempted);
  }

  /**
   * An array of the value, or NULL if it fails. Every use has this one form, since Spark would
   * compute a part that two forms share outside both.
   */
  private static Expression attempt(Expression value) {
    return new TryEval(new CreateArray(Catalyst.seq(List.of(value))));
  }
}
