package io.einsketch.spark.internal.plan.contract;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.JoinKeys;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.AfterJoin;
import io.einsketch.spark.internal.plan.network.Weights;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.catalyst.expressions.aggregate.Max;
import org.apache.spark.sql.catalyst.expressions.aggregate.Sum;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.NumericType;

/**
 * The numbers in which partial sums are kept. None raises an error, since a partial sum may belong
 * to rows that a later join drops.
 */
enum Ring {
  /** Modulo 2^64, so a total is right whenever it fits in a long. */
  LONGS,

  DOUBLES,

  /** Of 38 digits. NULL stands for an overflow, and makes every sum that takes it in NULL. */
  DECIMALS;

  private static final Expression ONE = new Literal(1, DataTypes.IntegerType);
  private static final Expression MINUS_ONE = new Literal(-1, DataTypes.IntegerType);

  /** The same value as a sum of products of its operands, if this ring computes it alike. */
  List<List<Expression>> expand(Expression value) {
    List<Expression> operands = Catalyst.list(value.children());
    if (value instanceof Cast cast && keepsValue(cast)) {
      return List.of(
          this == DECIMALS
              ? List.of(cast.child(), oneAtScale(Weights.scale(cast) - Weights.scale(cast.child())))
              : operands);
    } else if (value instanceof UnscaledValue digits && Weights.isExactProduct(digits.child())) {
      return List.of(
          Catalyst.list(digits.child().children()).stream()
              .<Expression>map(UnscaledValue::new)
              .toList());
    } else if (!(value instanceof Add || value instanceof Subtract || value instanceof Multiply)
        || !isExact(value)) {
      return List.of();
    } else if (value instanceof Multiply) {
      return List.of(operands);
    }
    return List.of(
        operands.subList(0, 1),
        value instanceof Add ? operands.subList(1, 2) : List.of(MINUS_ONE, operands.get(1)));
  }

  /**
   * Whether it adds or subtracts exact numbers, of which doubles could lose all the digits that
   * count.
   */
  static boolean cancels(Expression value) {
    List<List<Expression>> terms = DECIMALS.expand(value);
    return (value.dataType() instanceof IntegralType || value.dataType() instanceof DecimalType)
        && (terms.size() > 1 || terms.stream().flatMap(List::stream).anyMatch(Ring::cancels));
  }

  /** Whether {@link #of} can raise no error. */
  boolean isSafe(Expression value) {
    List<List<Expression>> terms = expand(value);
    return !AfterJoin.mayFail(value)
        || (!terms.isEmpty() && terms.stream().flatMap(List::stream).allMatch(this::isSafe));
  }

  /** A number of the query, in this ring. */
  Expression of(Expression value) {
    if (AfterJoin.mayFail(value) && this == DOUBLES && cancels(value)) {
      return Catalyst.cast(DECIMALS.of(value), DataTypes.DoubleType);
    } else if (AfterJoin.mayFail(value) && !expand(value).isEmpty()) {
      return sum(expand(value).stream().map(term -> product(term.stream().map(this::of))));
    }
    DataType type =
        switch (this) {
          case LONGS -> DataTypes.LongType;
          case DOUBLES -> DataTypes.DoubleType;
          case DECIMALS -> decimal(Weights.scale(value));
        };
    Expression cast = value.dataType().equals(type) ? value : Catalyst.cast(value, type);
    return value instanceof Literal ? new Literal(cast.eval(null), type) : cast;
  }

  /** Whether a number of the query is not NULL, without computing what could overflow. */
  Expression isPresent(Expression value) {
    return expand(value).stream()
        .flatMap(List::stream)
        .map(this::isPresent)
        .reduce(And::new)
        .orElseGet(() -> value.nullable() ? new IsNotNull(value) : Literal.TrueLiteral());
  }

  Expression product(Stream<Expression> factors) {
    Expression one = of(ONE);
    return factors.filter(factor -> !factor.equals(one)).reduce(this::times).orElse(one);
  }

  /** Of at least one term. */
  Expression sum(Stream<Expression> terms) {
    return terms.reduce(this::plus).orElseThrow();
  }

  /** The aggregate that adds up the values of the rows that pass any filter. */
  Expression total(Expression value, Optional<Expression> filter) {
    Expression total = Plans.call(Catalyst.withAnsi(false, () -> new Sum(value)), filter);
    return this == DECIMALS
        ? new If(
            Plans.call(new Max(new IsNull(value)), filter),
            new Literal(null, total.dataType()),
            total)
        : total;
  }

  private Expression times(Expression left, Expression right) {
    return this == DECIMALS
        ? Decimals.call("times", decimal(Weights.scale(left) + Weights.scale(right)), left, right)
        : Catalyst.withAnsi(false, () -> new Multiply(left, right));
  }

  private Expression plus(Expression left, Expression right) {
    return this == DECIMALS
        ? Decimals.call(
            "plus", decimal(Math.max(Weights.scale(left), Weights.scale(right))), left, right)
        : Catalyst.withAnsi(false, () -> new Add(left, right));
  }

  private boolean keepsValue(Cast cast) {
    DataType from = cast.child().dataType();
    return (JoinKeys.widens(from, cast.dataType()) && !(from instanceof FloatType))
        || (this == DOUBLES
            && cast.dataType() instanceof DoubleType
            && from instanceof NumericType
            && !cancels(cast.child()));
  }

  /**
   * Whether arithmetic gives the true value. Where Spark would raise an error in its place, the
   * true value is no loss.
   */
  private boolean isExact(Expression arithmetic) {
    boolean raises = Shims.hasMode(arithmetic, EvalMode.ANSI());
    if (arithmetic.dataType() instanceof DecimalType type) {
      IntStream scales = Catalyst.list(arithmetic.children()).stream().mapToInt(Weights::scale);
      return type.scale()
              == (arithmetic instanceof Multiply ? scales.sum() : scales.max().orElseThrow())
          && (raises || type.precision() < DecimalType.MAX_PRECISION());
    } else if (arithmetic.dataType() instanceof IntegralType) {
      return raises
          || (this == LONGS
              && arithmetic.dataType() instanceof LongType
              && Shims.hasMode(arithmetic, EvalMode.LEGACY()));
    }
    return arithmetic.dataType() instanceof DoubleType;
  }

  /** A factor that adds decimal places. */
  private static Expression oneAtScale(int scale) {
    return Literal.create(BigDecimal.ONE.setScale(scale), decimal(scale));
  }

  private static DataType decimal(int scale) {
    return DataTypes.createDecimalType(DecimalType.MAX_PRECISION(), scale);
  }
}
