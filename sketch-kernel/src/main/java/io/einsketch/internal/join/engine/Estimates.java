package io.einsketch.internal.join.engine;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.network.Network;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;

/**
 * Makes estimates from what is known already: bounds, values, or other estimates. It scans nothing.
 */
public final class Estimates {
  private final Options options;
  private final long start;

  public Estimates(Options options) {
    this(options, System.nanoTime());
  }

  /** For work that began earlier, at a reading of {@link System#nanoTime}. */
  public Estimates(Options options, long start) {
    this.options = options;
    this.start = start;
  }

  /** An estimate that took no scan of its own. Unless it is exact, it is unresolved. */
  public Result known(Interval bounds, boolean exact, String reason) {
    return result(
        Outcome.of(Method.FACTORED, reason, bounds, exact, OptionalDouble.empty()),
        false,
        OptionalLong.empty(),
        Budget.of(options),
        Cost.NONE);
  }

  public Estimate exactly(double value, String reason) {
    return known(Interval.point(value), true, reason).total();
  }

  /**
   * A network's groups that the caller computed from every row. Does not copy them.
   *
   * @param magnitudes for each group, a bound on the partial sums that went into it
   */
  public Result computed(
      Network network, Rows groups, double[] magnitudes, long rowsRead, String reason) {
    double[] values = groups.weights();
    Outcome exact =
        new Outcome(
            Method.FACTORED,
            reason,
            new GroupTable(network.outputs(), groups, values, values, Interval.point(0)),
            Interval.point(Vectors.sum(values, groups.size())),
            true,
            OptionalDouble.empty());
    return result(
        Caveat.allowingForRounding(exact, magnitudes, Caveat.relativeRounding(rowsRead, network)),
        true,
        OptionalLong.empty(),
        Budget.of(options),
        new Cost(rowsRead, 1, 0));
  }

  /** An estimate from a sample that the caller drew. */
  public Estimate sampled(Interval interval, String reason) {
    return result(
            Outcome.of(Method.SAMPLE, reason, interval, false, OptionalDouble.empty()),
            true,
            OptionalLong.empty(),
            Budget.of(options),
            Cost.NONE)
        .total();
  }

  /** One of the groups of a result that is not exact, with the cost of them all. */
  public Estimate ofGroup(Result result, int group) {
    Estimate all = result.total();
    Interval interval = result.groups().interval(group);
    return derived(
            all,
            Outcome.of(all.method(), all.reason(), interval, false, OptionalDouble.empty()),
            all.resolved(),
            List.of(all))
        .total();
  }

  /** A count, with up to so many further rows that have not been counted. */
  public Estimate plusAtMost(Estimate count, double rows) {
    Interval widened = Interval.of(count).plus(new Interval(0, 0, rows));
    return rows == 0
        ? count
        : derived(
                count,
                Outcome.of(count.method(), count.reason(), widened, false, OptionalDouble.empty()),
                count.resolved(),
                List.of(count))
            .total();
  }

  /**
   * The average, from a sum and a count with the same groups. Their intervals must each miss at
   * most half as often as the average's may.
   */
  public Result average(Result sum, Result count) {
    Estimate named = sum.total().exact() ? count.total() : sum.total();
    return derived(
        named,
        new Outcome(
            named.method(),
            named.reason(),
            sum.groups()
                .combine(count.groups(), Interval::dividedBy)
                .withUnlisted(
                    count.groups().unlisted().upper() == 0
                        ? Interval.point(0)
                        : Interval.unbounded(0)),
            Interval.of(sum.total()).dividedBy(Interval.of(count.total())),
            named.exact(),
            OptionalDouble.empty()),
        count.total().resolved()
            && (sum.total().resolved() || sum.total().suggestedSize().isPresent()),
        List.of(sum.total(), count.total()));
  }

  /** The rows of the largest of some joins. */
  public Result largestJoin(List<Estimate> counts) {
    if (counts.isEmpty()) {
      return known(Interval.point(0), true, "the query has no join");
    }
    Estimate top = Collections.max(counts, Comparator.comparingDouble(Estimate::value));
    Interval greatest =
        new Interval(
            top.value(),
            counts.stream().mapToDouble(Estimate::lower).max().orElseThrow(),
            counts.stream().mapToDouble(Estimate::upper).max().orElseThrow());
    // An interval may miss, so a rival that comes near an exact count spoils its certainty.
    Optional<Estimate> rival =
        counts.stream()
            .filter(count -> !count.exact() && 2 * count.upper() >= top.value())
            .max(Comparator.comparingDouble(Estimate::upper));
    Estimate named = rival.orElse(top);
    return derived(
        named,
        Outcome.of(
            named.method(),
            (counts.size() == 1
                    ? "the only join; "
                    : "the largest of " + counts.size() + " joins; ")
                + named.reason(),
            greatest,
            named.exact(),
            OptionalDouble.empty()),
        counts.stream().allMatch(count -> count.resolved() || count.upper() < top.value()),
        counts);
  }

  private Result derived(
      Estimate named, Outcome outcome, boolean mayResolve, List<Estimate> parts) {
    return result(
        outcome,
        mayResolve,
        named.suggestedSize(),
        new Budget(named.size(), named.repetitions(), new Seed(named.seed())),
        new Cost(
            parts.stream().mapToLong(Estimate::rowsRead).sum(),
            parts.stream().mapToDouble(Estimate::shareRead).min().orElseThrow(),
            parts.stream().mapToLong(Estimate::sketchBytes).max().orElseThrow()));
  }

  /** What it took to find an outcome. */
  record Cost(long rowsRead, double shareRead, long summaryBytes) {
    static final Cost NONE = new Cost(0, 1, 0);
  }

  Result result(
      Outcome outcome, boolean mayResolve, OptionalLong suggestedSize, Budget budget, Cost cost) {
    Interval total = outcome.total();
    return new Result(
        outcome.groups(),
        new EstimateRecord(
            total.value(),
            Sums.ifWhole(total.value(), outcome.exact()),
            total.lower(),
            total.upper(),
            options.confidence(),
            outcome.exact(),
            outcome.exact() || (mayResolve && total.resolved()),
            suggestedSize,
            outcome.worstCaseError(),
            outcome.method(),
            outcome.reason(),
            budget.size(),
            budget.repetitions(),
            budget.seed().bits(),
            cost.rowsRead,
            cost.shareRead,
            cost.summaryBytes,
            (System.nanoTime() - start) / 1e9),
        false);
  }
}
