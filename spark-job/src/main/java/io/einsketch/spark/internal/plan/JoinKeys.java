package io.einsketch.spark.internal.plan;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import org.apache.spark.sql.catalyst.analysis.TypeCoercion;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.StringType;

/** What can be a key, and the form in which keys are fingerprinted. */
public final class JoinKeys {
  private JoinKeys() {}

  /**
   * An expression whose fingerprints are equal exactly when Spark finds the key's values equal.
   * Widening casts go, since fingerprints ignore them: an int column that meets both an int and a
   * long is then one key and not two.
   */
  public static Expression comparable(Expression key) {
    if (key instanceof Cast cast && widens(cast.child().dataType(), cast.dataType())) {
      return comparable(cast.child());
    }
    return fingerprintable(key);
  }

  /** The same with any casts kept. */
  public static Expression fingerprintable(Expression key) {
    if (!canBeKey(key)) {
      throw Refusal.ofKeyType(key).exception();
    }
    return KeyTypes.isSupported(key.dataType()) ? key : Shims.collationKey(key);
  }

  public static boolean canBeKey(Expression value) {
    return value.dataType() instanceof StringType || KeyTypes.isSupported(value.dataType());
  }

  public static boolean widens(DataType from, DataType to) {
    return (isExactNumber(from) && isExactNumber(to) && Cast.canUpCast(from, to))
        || (from instanceof FloatType && to instanceof DoubleType);
  }

  /** Of two keys that may have lost their widening casts. */
  public static Expression equality(Expression left, Expression right, boolean matchesNulls) {
    DataType type =
        left.dataType().sameType(right.dataType())
            ? left.dataType()
            : TypeCoercion.findWiderTypeForTwo(left.dataType(), right.dataType()).get();
    return matchesNulls
        ? new EqualNullSafe(widened(left, type), widened(right, type))
        : new EqualTo(widened(left, type), widened(right, type));
  }

  private static Expression widened(Expression key, DataType type) {
    if (key.dataType().sameType(type)) {
      return key;
    } else if (!widens(key.dataType(), type)) {
      throw new IllegalStateException(
          "no type holds both keys of an implied equality on " + key.sql());
    }
    return Catalyst.cast(key, type);
  }

  private static boolean isExactNumber(DataType type) {
    return type instanceof IntegralType || type instanceof DecimalType;
  }
}
