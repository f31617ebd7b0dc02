package io.einsketch.spark;

import io.einsketch.spark.internal.options.SparkLine;
import io.einsketch.spark.internal.rules.SessionRules;
import io.einsketch.spark.internal.sql.SqlFunction;
import io.einsketch.spark.internal.sql.TableFunction;
import org.apache.spark.sql.SparkSessionExtensions;
import scala.runtime.AbstractFunction1;
import scala.runtime.BoxedUnit;

/**
 * Name this class in {@code spark.sql.extensions} to have the SQL functions in every session. It
 * also adds the guard and the rewrites of slow joins, which are off until {@code
 * spark.einsketch.guard.maxRows} or {@code spark.einsketch.optimize.enabled} is set.
 *
 * <pre>{@code
 * SparkSession spark =
 *     SparkSession.builder()
 *         .config("spark.sql.extensions", "io.einsketch.spark.EinsketchExtensions")
 *         .getOrCreate();
 * }</pre>
 */
public final class EinsketchExtensions
    extends AbstractFunction1<SparkSessionExtensions, BoxedUnit> {
  /** Spark calls this. */
  public EinsketchExtensions() {}

  @Override
  public BoxedUnit apply(SparkSessionExtensions extensions) {
    SparkLine.running().requireSupported();
    SqlFunction.injectAll(extensions);
    TableFunction.injectAll(extensions);

    SessionRules.injectAll(extensions);
    return BoxedUnit.UNIT;
  }
}
