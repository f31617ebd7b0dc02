package io.einsketch.spark.internal.session;

import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Options;
import io.einsketch.spark.internal.bound.UpperBounds;
import io.einsketch.spark.internal.query.Catalyst;
import io.einsketch.spark.internal.query.OwnWork;
import io.einsketch.spark.internal.query.Repeatability;
import io.einsketch.spark.internal.size.Matches;
import io.einsketch.spark.internal.size.PlanSizer;
import io.einsketch.spark.internal.size.Plans;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;

/**
 * Lets joins through, or stops the query at the first that is too large. It tries to prove each
 * join harmless from bounds, and estimates only those for which that fails.
 */
final class Guard {
  private static final Options OPTIONS = Options.defaults();

  private final SparkSession spark;
  private final double limit;
  private final StandalonePlans plans;
  private final UpperBounds bounds;
  private final PlanSizer sizer;

  private record Runaway(JoinCheck join, Estimate rows) {}

  private Guard(SparkSession spark, double limit, Optional<SparkPlan> stage, PlanSizer sizer) {
    this.spark = spark;
    this.limit = limit;
    this.sizer = sizer;
    plans = new StandalonePlans(spark, stage);
    bounds = new UpperBounds(spark, plans::mostRows, limit);
  }

  /** Takes joins with their inputs first. */
  static void checkQuery(SparkSession planner, List<PendingJoin> joins) {
    check(planner, joins, Optional.empty());
  }

  /** Checks the joins that have waited for this stage of an adaptive plan. */
  static void checkStage(SparkSession planner, SparkPlan stage) {
    check(planner, PendingJoin.inStage(stage), Optional.of(stage));
  }

  private static void check(
      SparkSession planner, List<PendingJoin> joins, Optional<SparkPlan> stage) {
    SparkSession spark = RunningQuery.session(planner);
    Settings settings = Settings.of(spark);
    if (joins.isEmpty() || !settings.guards() || OwnWork.isUnderWay(spark)) {
      return;
    }
    double limit = settings.maxRows();
    boolean onlyWarns = settings.onlyWarns();
    Attempts attempts = new Attempts(spark, "checking the size of joins");
    try (PlanSizer sizer = new PlanSizer(spark, OPTIONS)) {
      Guard guard = new Guard(spark, limit, stage, sizer);
      List<Runaway> found = new ArrayList<>();
      for (PendingJoin join : joins) {
        // One warning of a runaway or a time-out is enough for a query.
        if (!found.isEmpty()
            || attempts.haveTimedOut()
            || !attempts.run(
                () -> guard.check(join).ifPresent(found::add), "a join runs unguarded")) {
          JoinTags.pass(join.planned());
        } else if (!found.isEmpty()) {
          report(found.get(0), limit, attempts, onlyWarns);
          JoinTags.pass(join.planned());
        }
      }
    }
  }

  /** A join that is no runaway is passed, unless it waits for its stage. */
  private Optional<Runaway> check(PendingJoin pending) {
    Join planned = pending.planned();
    Optional<Runaway> runaway = Optional.empty();
    if (!isProvenHarmless(plans.plain(planned))) {
      if (pending.adaptive() && !readsTablesAlone(plans.plain(planned))) {
        return Optional.empty();
      }
      runaway = estimate(planned);
    }
    if (runaway.isEmpty()) {
      JoinTags.pass(planned);
    }
    return runaway;
  }

  private boolean isProvenHarmless(LogicalPlan join) {
    return bounds.prove(join, rows -> rows.applyAsDouble(join) <= limit);
  }

  private Optional<Runaway> estimate(Join planned) {
    Join asRun = (Join) plans.asRun(planned);
    if (isProvenHarmless(asRun)) {
      return Optional.empty();
    }
    JoinCheck join =
        new JoinCheck(spark, asRun, plans.plain(planned), bounds.sides(asRun), sizer, limit);
    Estimate rows = join.rows();
    Attempts.LOG.debug("einsketch estimated the {}: at most {} rows", join.name(), rows.upper());
    if (rows.resolved() ? rows.value() > limit : rows.lower() > limit) {
      return Optional.of(new Runaway(join, rows));
    } else if (rows.exceeds(limit)) {
      Attempts.LOG.warn(RunawayText.undecided(join.name(), rows, limit));
    }
    JoinTags.noteMostRows(planned, rows.upper());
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
                Repeatability.keepsPositions(node)
                    || (node instanceof Join below && Plans.isInnerEquiJoin(below)));
  }

  private static void report(Runaway runaway, double limit, Attempts attempts, boolean onlyWarns) {
    List<Matches.Value> hot = new ArrayList<>();
    attempts.run(() -> hot.addAll(runaway.join.frequentValues()), "the hot keys are not named");
    String problem = RunawayText.problem(runaway.join.name(), runaway.rows, limit, hot);
    if (!onlyWarns) {
      throw new JoinTooLargeException(
          runaway.rows, limit, problem + " " + RunawayText.remedy(runaway.rows));
    }
    Attempts.LOG.warn("{} It runs, since {} is warn.", problem, Settings.ACTION);
  }
}
