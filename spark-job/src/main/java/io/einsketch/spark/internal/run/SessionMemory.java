package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.pass.Memory;
import io.einsketch.internal.core.pass.Same;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.Repeatability;
import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.util.DateTimeUtils;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.util.SizeEstimator;

/**
 * What one question of a session may leave for the next. All the sessions of a JVM share the room,
 * and none sees another's values.
 *
 * @param versions of a leaf with any filter on it; empty for a table that may change unseen
 */
public record SessionMemory(SparkSession spark, Function<LogicalPlan, Optional<?>> versions) {
  /** Tables of keys take about three times their bytes, with the index by which they are read. */
  public static final Memory VALUES =
      new Memory(Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 16));

  /** What a part of an expression takes, or a value in its set, roughly. */
  private static final int PART_BYTES = 128;

  /** What a key made of a plan's expressions takes. Each of those holds the text of its query. */
  public static long bytesOf(LogicalPlan plan) {
    List<Expression> parts = Catalyst.nodes(plan).flatMap(Plans::subexpressions).toList();
    return parts.stream().mapToLong(SessionMemory::bytesOf).sum()
        + Catalyst.statements(parts.stream().map(Expression::origin))
            .mapToLong(String::length)
            .sum();
  }

  private static long bytesOf(Expression part) {
    if (part instanceof InSet values) {
      return (1L + values.hset().size()) * PART_BYTES;
    }
    return PART_BYTES + (part instanceof Literal value ? SizeEstimator.estimate(value.value()) : 0);
  }

  /** For work that is not asked for twice. */
  static SessionMemory none(SparkSession spark) {
    return new SessionMemory(spark, table -> Optional.empty());
  }

  /**
   * A value that is equal only while the session's settings, the date and some tables stay as they
   * are. Empty if that does not fix the rows of a plan over those tables.
   */
  public Optional<Object> stateOf(LogicalPlan plan, List<LogicalPlan> tables) {
    if (!Repeatability.followsFromItsTables(plan)) {
      return Optional.empty();
    }
    List<Optional<?>> all = tables.stream().map(versions).takeWhile(Optional::isPresent).toList();
    if (all.size() < tables.size()) {
      return Optional.empty();
    }
    SQLConf settings = spark.sessionState().conf();
    // Text that has only a time of day is cast to that time today.
    LocalDate today = LocalDate.now(DateTimeUtils.getZoneId(settings.sessionLocalTimeZone()));
    return Optional.of(List.of(new Same(spark), settings.getAllConfs(), today, all));
  }
}
