package io.einsketch.spark.internal.rules.guard;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.OwnWork;
import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.names.JoinText;
import io.einsketch.spark.internal.plan.network.Rewrites;
import io.einsketch.spark.internal.rules.session.Attempts;
import io.einsketch.spark.internal.rules.session.JoinTags;
import io.einsketch.spark.internal.rules.session.RunningQuery;
import io.einsketch.spark.internal.rules.session.Settings;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.Work;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import io.einsketch.spark.internal.text.Cures;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.AsOfJoin;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;

/**
 * Lets joins through, or stops the query at the first that is too large. It tries to prove each
 * join harmless from bounds, and estimates only those for which that fails.
 */
final class Guard {
  static final String PURPOSE = "checking the size of joins";

  private final double limit;
  private final double maxPairs;
  private final StandalonePlans plans;
  private final JoinStatistics statistics;
  private final UpperBounds bounds;
  private final JoinText text;

  private Guard(double limit, StandalonePlans plans, JoinStatistics statistics) {

    this.limit = limit;
    maxPairs = Settings.of(statistics.spark()).maxPairs();
    this.plans = plans;
    this.statistics = statistics;
    bounds = statistics.bounds(plans::mostRows, Math.min(limit, maxPairs));
    text = statistics.text();
  }

  /**
   * Takes joins with their inputs first, and their analysed queries if those are not the running
   * one.
   */
  static void checkQuery(SparkSession planner, List<PendingJoin> joins, List<LogicalPlan> queries) {
    check(planner, joins, queries, Optional.empty());
  }

  /** Checks the joins that have waited for this stage of an adaptive plan. */
  static void checkStage(SparkSession planner, SparkPlan stage) {
    if (Writes.isCommand(stage)) {
      // Its subqueries start only once it has emptied its target, so their joins cannot wait.
      check(planner, PendingJoin.atOnce(stage), List.of(), Optional.of(stage));
      Writes.noteRecursion(RunningQuery.session(planner));
    } else {
      check(planner, PendingJoin.inStage(stage), List.of(), Optional.of(stage));
    }
  }

  private static void check(
      SparkSession planner,
      List<PendingJoin> joins,
      List<LogicalPlan> queries,
      Optional<SparkPlan> stage) {
    SparkSession spark = RunningQuery.session(planner);
    Settings settings = Settings.of(spark);
    if (joins.isEmpty() || !settings.guards() || OwnWork.isUnderWay(spark)) {
      return;
    } else if (Writes.isDecided(spark)) {
      joins.forEach(join -> JoinTags.pass(join.planned()));
      return;
    }
    double limit = settings.maxRows();
    Optional<String> whyItRuns =
        settings.onlyWarns()
            ? Optional.of(Settings.ACTION + " is warn")
            : Optional.of("its write has begun").filter(why -> Writes.hasBegunRecursion(spark));
    Attempts attempts = new Attempts(spark);
    try (JoinStatistics statistics =
        new JoinStatistics(spark, Options.defaults(), RunningQuery.names(spark, queries))) {
      Guard guard = new Guard(limit, new StandalonePlans(spark, stage), statistics);
      boolean warned = false;
      for (PendingJoin join : joins) {
        // One warning of a runaway or a time-out is enough for a query.
        Optional<Optional<Runaway>> verdict =
            warned || attempts.haveTimedOut()
                ? Optional.empty()
                : attempts.run(PURPOSE, () -> guard.check(join), "a join runs unguarded");
        if (verdict.isEmpty()) {
          JoinTags.pass(join.planned());
        } else if (verdict.get().isPresent()) {
          new RunawayReport(statistics, guard.plans, verdict.get().get()).make(attempts, whyItRuns);
          JoinTags.pass(join.planned());
          warned = true;
        }
      }
    }
  }

  /** A join that is no runaway is passed, unless it waits for its stage. */
  private Optional<Runaway> check(PendingJoin pending) {
    LogicalPlan planned = pending.planned();
    Optional<Runaway> runaway = Optional.empty();
    if (!isProvenHarmless(plans.plain(planned))) {
      if (pending.adaptive() && !readsTablesAlone(plans.plain(planned))) {
        return Optional.empty();
      }
      runaway = size(pending);
    }
    if (runaway.isEmpty()) {
      warnOfHint(plans.plain(planned));
      JoinTags.pass(planned);
    }
    return runaway;
  }

  private void warnOfHint(LogicalPlan node) {
    if (node instanceof Join join && Broadcasting.hinted(join).isPresent()) {
      LogicalPlan sent = join.children().apply(Broadcasting.hinted(join).getAsInt());
      if (Plans.isScan(sent)) {
        bounds
            .bytes()
            .above(new Work(statistics.spark()).bytesThatFit(), sent)
            .ifPresent(bytes -> Attempts.LOG.warn(Cures.removeHint(text.names().of(sent), bytes)));
      }
    }
  }

  private boolean isProvenHarmless(LogicalPlan join) {
    return hasFewRows(join) && testsFewPairs(join);
  }

  private boolean hasFewRows(LogicalPlan join) {
    return bounds.prove(join, rows -> rows.applyAsDouble(join) <= limit);
  }

  private boolean testsFewPairs(LogicalPlan node) {
    if (!(Rewrites.withoutNotIn(node) instanceof Join join)
        || Joins.stopsAtFirstMatch(join)
        || (Joins.hasOnlyKeys(join) && limit <= maxPairs)) {
      return true;
    }
    Join pairs = Joins.onKeys(join);
    return bounds.prove(join, rows -> rows.applyAsDouble(pairs) <= maxPairs);
  }

  private Optional<Runaway> size(PendingJoin pending) {
    LogicalPlan asRun = plans.asRun(pending.planned());
    LogicalPlan overTables = plans.plain(pending.planned());
    if (isProvenHarmless(asRun)) {
      return Optional.empty();
    } else if (!(asRun instanceof Join || asRun instanceof AsOfJoin)) {
      // It may call the user's code, which is not ours to run.
      Attempts.LOG.warn(
          "The {}, makes an unknown number of rows, and runs unguarded.",
          RunawayText.name(overTables, text));
      return Optional.empty();
    }
    return (hasFewRows(asRun) ? Optional.<Runaway>empty() : sizeRows(pending, asRun, overTables))
        .or(() -> testsFewPairs(asRun) ? Optional.empty() : sizePairs((Join) asRun, overTables));
  }

  private Optional<Runaway> sizePairs(Join asRun, LogicalPlan overTables) {
    return Optional.of(statistics.pairs().tested(asRun, maxPairs))
        .filter(pairs -> pairs.lower() > maxPairs)
        .map(pairs -> new Runaway(asRun, overTables, pairs, maxPairs, true));
  }

  private Optional<Runaway> sizeRows(
      PendingJoin pending, LogicalPlan asRun, LogicalPlan overTables) {
    Estimate rows = statistics.rowsAgainst(limit, asRun, bounds);
    if (Attempts.LOG.isDebugEnabled()) {
      Attempts.LOG.debug(
          "einsketch estimated the {}: at most {} rows",
          RunawayText.name(overTables, text),
          rows.upper());
    }
    if (rows.upper() > limit) {
      return Optional.of(new Runaway(asRun, overTables, rows, limit, false));
    }
    JoinTags.noteMostRows(pending.planned(), rows.upper());
    return Optional.empty();
  }

  /**
   * To estimate any other join, Spark would have to compute its inputs twice. It waits for its
   * stage, when their rows have been counted and usually prove it harmless.
   */
  private static boolean readsTablesAlone(LogicalPlan join) {
    return Catalyst.descendants(join)
        .skip(1)
        .allMatch(
            node ->
                Operator.keepsPositions(node)
                    || (node instanceof Join below && Joins.isInnerEquiJoin(below)));
  }
}
