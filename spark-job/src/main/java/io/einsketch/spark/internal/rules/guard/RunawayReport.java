package io.einsketch.spark.internal.rules.guard;

import io.einsketch.JoinTooLargeException;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.names.JoinText;
import io.einsketch.spark.internal.plan.range.RangeJoin;
import io.einsketch.spark.internal.rules.session.Attempts;
import io.einsketch.spark.internal.rules.session.RunningQuery;
import io.einsketch.spark.internal.rules.session.Settings;
import io.einsketch.spark.internal.stats.HotKeyFinder;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.Work;
import io.einsketch.spark.internal.text.Cures;
import java.lang.StackWalker.StackFrame;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.plans.logical.Join;

/**
 * Finds the cause and the cure of a runaway. That takes scans which a join that passes is spared.
 */
record RunawayReport(JoinStatistics statistics, StandalonePlans plans, Runaway runaway) {
  /** A key value that makes less than this share of the limit is not named. */
  private static final double NOTICEABLE = 0.001;

  private static final int MAX_HOT_KEYS = 3;

  /** Where Spark computes once, and gives the same failure to every later caller. */
  private static final Pattern KEEPS_FAILURE =
      Pattern.compile("lazyToRdd|execute(Columnar)?RDD|withThreadLocalCaptured");

  /** Stops the query, or logs a warning if there is a reason for it to run. */
  void make(Attempts attempts, Optional<String> whyItRuns) {
    List<HotKeyFinder.OnSides> hot =
        attempts.run(Guard.PURPOSE, this::hotKeys, "the hot keys are not named").orElse(List.of());
    String problem =
        attempts
            .run(Guard.PURPOSE, () -> problem(hot), "the join is not named")
            .orElseGet(() -> RunawayText.problem("join", runaway, List.of(), List.of()));
    String cure =
        attempts
            .run(Guard.PURPOSE, () -> cure().map(" "::concat).orElse(""), "no cure is named")
            .orElse("");
    if (whyItRuns.isEmpty()) {
      throw new JoinTooLargeException(
          runaway.size(),
          runaway.limit(),
          problem + cure + " " + RunawayText.remedy(runaway) + adviceToRerun());
    }
    Attempts.LOG.warn("{}{} It runs, since {}.", problem, cure, whyItRuns.get());
  }

  private List<HotKeyFinder.OnSides> hotKeys() {
    // The rows of an outer join may be mostly unmatched ones, for which no key is to blame.
    return runaway.asRun() instanceof Join join && Joins.givesPairs(join)
        ? statistics.hotKeys(join).stream()
            .flatMap(finder -> finder.valuesOnSides(MAX_HOT_KEYS).stream())
            .filter(hot -> hot.left().value() * hot.right().value() >= NOTICEABLE * runaway.limit())
            .toList()
        : List.of();
  }

  private String problem(List<HotKeyFinder.OnSides> hot) {
    JoinText text = statistics.text();
    List<String> sides =
        Plans.inputs(runaway.overTables()).stream().map(text.names()::briefly).toList();
    double hottest = hot.stream().mapToDouble(key -> key.hot().share()).max().orElse(0);
    Work work = new Work(statistics.spark());
    double share = runaway.overTables() instanceof Join join ? work.busiestShare(join, hottest) : 0;
    return RunawayText.problem(
            RunawayText.name(runaway.overTables(), text),
            runaway,
            hot,
            Set.copyOf(sides).size() > 1 ? sides : List.of("the left side", "the right side"))
        + (work.isUneven(share) ? RunawayText.busiestTask(share) : "");
  }

  private Optional<String> cure() {
    Settings settings = Settings.of(statistics.spark());
    if (runaway.ofPairs()) {
      return Optional.of(Settings.Switch.BIN_RANGES)
          .filter(
              rule -> !settings.isOn(rule) && !RangeJoin.of((Join) runaway.overTables()).isEmpty())
          .map(rule -> Cures.binRanges(settings.toTurnOn(rule)))
          .or(() -> Optional.of("To test fewer, add an equality to its condition."));
    }
    return RunningQuery.optimized(statistics.spark())
        .filter(query -> !settings.isOn(Settings.Switch.PRE_AGGREGATE))
        .map(query -> statistics.mostRowsIfAggregatedFirst(plans.plain(query), runaway.limit()))
        .filter(rows -> rows <= runaway.limit())
        .map(rows -> Cures.aggregateFirst(settings.toTurnOn(Settings.Switch.PRE_AGGREGATE), rows));
  }

  /** Spark Connect makes a new DataFrame for each action by itself. */
  private static String adviceToRerun() {
    List<StackFrame> frames = StackWalker.getInstance().walk(Stream::toList);
    boolean kept =
        frames.stream().anyMatch(frame -> KEEPS_FAILURE.matcher(frame.getMethodName()).find())
            && frames.stream()
                .noneMatch(
                    frame -> frame.getClassName().startsWith("org.apache.spark.sql.connect."));
    return kept
        ? " Spark keeps this failure with the DataFrame, so then go on with a new one, such as"
            + " df.select(\"*\")."
        : "";
  }
}
