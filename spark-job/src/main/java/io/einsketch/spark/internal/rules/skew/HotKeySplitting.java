package io.einsketch.spark.internal.rules.skew;

import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.split.HotKeySplit;
import io.einsketch.spark.internal.rules.session.JoinRule;
import io.einsketch.spark.internal.rules.session.Settings;
import io.einsketch.spark.internal.stats.KeySkew;
import io.einsketch.spark.internal.stats.Work;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Spreads the keys that make much of a join's rows over all its tasks. Adaptive execution sees only
 * what goes into a join, and leaves the rows of a broadcast join where they are.
 */
public final class HotKeySplitting implements JoinRule {
  /**
   * A row that has to be handed on costs this many times as much as one that is aggregated in
   * place.
   */
  private static final double UNFUSED_COST = 4;

  @Override
  public String purpose() {
    return "looking for hot keys";
  }

  @Override
  public Settings.Switch setting() {
    return Settings.Switch.SPLIT_HOT_KEYS;
  }

  @Override
  public Optional<LogicalPlan> rewrite(Join join, Context context) {
    if (!KeySkew.canBeFound(join)) {
      return Optional.empty();
    }
    Work work = new Work(context.spark());
    OptionalInt sent = Broadcasting.of(context.spark()).side(join);
    if (sent.isPresent()) {
      return HotKeySplit.canDealOut(join, 1 - sent.getAsInt()) && explodes(join, context)
          ? Optional.of(dealtOut(join, 1 - sent.getAsInt(), work, context))
          : Optional.empty();
    } else if (!keepsManyRows(join, work, context) && !explodes(join, context)) {
      return Optional.empty();
    }
    return context
        .statistics()
        .skew(join, context.bounds(), work.tasks())
        .filter(
            skew ->
                context.forced()
                    || work.straggles(skew.busiestInput(), skew.busiest(), skew.rows()))
        .flatMap(
            skew ->
                !context.forced()
                        && multiplies(skew)
                        && HotKeySplit.canDealOut(join, skew.side())
                        && canSendWhole(join, 1 - skew.side(), context)
                    ? Optional.of(dealtOut(join, skew.side(), work, context))
                    : split(join, skew, work, context));
  }

  /** Rows that find at most one partner each are spread well enough by their scan. */
  private static boolean multiplies(KeySkew skew) {
    return skew.busiest() > 2 * skew.busiestInput();
  }

  private static boolean canSendWhole(Join join, int side, Context context) {
    LogicalPlan rows = join.children().apply(side);
    double harmless = Broadcasting.of(context.spark()).harmlessBytes();
    return Broadcasting.hintsAllow(join, side)
        && Plans.isScan(rows)
        && context.bounds().expectedRows(rows) * Plans.rowBytes(rows) <= harmless
        && context.bounds().bytes().above(harmless, rows).isEmpty();
  }

  /** Spark fuses a join with an aggregate above it, but not through a union. */
  private static boolean losesBySplit(KeySkew skew, Context context) {
    int cores = context.spark().sparkContext().defaultParallelism();
    return context.aggregated()
        && multiplies(skew)
        && UNFUSED_COST * skew.rows() / cores > skew.busiest();
  }

  private static boolean explodes(Join join, Context context) {
    return !context.hasFewPairs(join)
        && context
            .statistics()
            .pairs()
            .of(join)
            .filter(pairs -> pairs.lower() > context.harmlessRows(join))
            .isPresent();
  }

  /** Whether the rows that an outer join keeps would hold it up if they all had one key. */
  private static boolean keepsManyRows(Join join, Work work, Context context) {
    return IntStream.of(0, 1)
        .filter(side -> Joins.keepsUnmatched(side, join))
        .mapToDouble(side -> context.bounds().expectedRows(join.children().apply(side)))
        .anyMatch(rows -> work.straggles(rows, rows, 0));
  }

  /** That costs little beside a join that explodes, whichever keys are to blame. */
  private static LogicalPlan dealtOut(Join join, int side, Work work, Context context) {
    context.log(
        join,
        "it pairs about %,.0f rows, so %s is dealt out to %,d tasks",
        context.statistics().pairs().of(join).orElseThrow().value(),
        context.statistics().text().names().briefly(join.children().apply(side)),
        work.tasks());
    return HotKeySplit.dealtOut(join, side, work.tasks());
  }

  private static Optional<LogicalPlan> split(Join join, KeySkew skew, Work work, Context context) {
    if (!HotKeySplit.suits(join) || (!context.forced() && losesBySplit(skew, context))) {
      return Optional.empty();
    }
    HotKeySplit split = new HotKeySplit(join, skew.side(), skew.keys(), skew.hasNulls());
    LogicalPlan partners = split.partners();
    double harmless = Broadcasting.of(context.spark()).harmlessBytes();
    if (skew.busiest() / skew.busiestInput() * Plans.rowBytes(partners) > harmless
        || (!skew.keys().isEmpty()
            && !Plans.hasFixedWidth(partners)
            && context.bounds().bytes().above(harmless, partners).isPresent())) {
      return Optional.empty();
    }
    context.log(
        join,
        "one key makes about %,.0f of its %,.0f rows, so the hot keys are joined apart",
        skew.busiest(),
        skew.rows());
    return Optional.of(
        split.plan(multiplies(skew) ? OptionalInt.of(work.tasks()) : OptionalInt.empty()));
  }
}
