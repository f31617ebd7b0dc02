package io.einsketch.internal.join.engine;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Estimates a network's value, its groups, or a sum of networks, on any runner. It grows the size
 * until the error asked for is reached, and accounts for the work.
 */
public final class Engine {
  /** What a group takes by the time that it is a row of a DataFrame. */
  private static final int GROUP_BYTES = 256;

  /** The index of a table of groups has four int slots for each, in one array. */
  private static final int MAX_GROUPS = 1 << 28;

  /** The relative error that the advice for an unresolved estimate aims at. */
  private static final double USEFUL_ERROR = 0.25;

  private final Options options;
  private final long start;

  public Engine(Options options) {
    this(options, System.nanoTime());
  }

  /** For work that began earlier, at a reading of {@link System#nanoTime}. */
  public Engine(Options options, long start) {
    this.options = options;
    this.start = start;
  }

  public static Estimate estimate(Network network, Runner runner, Options options) {
    return new Engine(options).evaluate(Term.of(network, runner)).total();
  }

  /** Answers a question that came up on the way, with the default method and size. */
  static Estimate aside(Network network, Runner runner, Options options) {
    return estimate(
        network.closed(),
        runner,
        Options.defaults().withSeed(options.seed()).withMaxMemory(options.maxMemory()));
  }

  public static long maxGroups(Options options) {
    return Math.min(MAX_GROUPS, options.maxMemory() / GROUP_BYTES);
  }

  public Result evaluate(Term term) {
    return sum(List.of(term), UnaryOperator.identity());
  }

  /**
   * The sum of some terms, of which only a lone one may have groups.
   *
   * @param narrowing applies what the caller knows of the sum, such as that it is a count
   */
  public Result sum(List<Term> terms, UnaryOperator<Interval> narrowing) {
    List<Evaluation> evaluations =
        terms.stream().map(term -> new Evaluation(term, options)).toList();
    Function<Function<Evaluation, Outcome>, Outcome> added =
        each -> evaluations.stream().map(each).reduce(Outcome::plus).orElseThrow().map(narrowing);
    Outcome outcome = added.apply(Evaluation::outcome);
    while (missesTarget(outcome) && evaluations.stream().anyMatch(Evaluation::canGrow)) {
      long growth = Sizer.growthFor(outcome.noisiest(), options.relativeError().orElseThrow());
      evaluations.stream()
          .filter(Evaluation::canGrow)
          .forEach(evaluation -> evaluation.grow(growth));
      outcome = added.apply(Evaluation::outcome);
    }
    OptionalLong suggestedSize = suggestedSize(outcome, evaluations.get(0).budget());
    Outcome checked = added.apply(Evaluation::checkedOutcome);
    return result(
        missesTarget(outcome)
            ? checked.because(
                "stopped at %s, short of the relative error asked for"
                    .formatted(evaluations.get(0).describeLimit()))
            : checked,
        suggestedSize,
        evaluations);
  }

  private boolean missesTarget(Outcome outcome) {
    return !outcome.exact()
        && options.relativeError().isPresent()
        && outcome.noisiest().relativeError() > options.relativeError().getAsDouble();
  }

  private OptionalLong suggestedSize(Outcome outcome, Budget budget) {
    if (missesTarget(outcome)) {
      return OptionalLong.of(
          budget.size()
              * Sizer.growthFor(outcome.noisiest(), options.relativeError().orElseThrow()));
    }
    return outcome.exact() || outcome.total().resolved()
        ? OptionalLong.empty()
        : OptionalLong.of(budget.size() * Sizer.growthFor(outcome.total(), USEFUL_ERROR));
  }

  private Result result(Outcome outcome, OptionalLong suggestedSize, List<Evaluation> evaluations) {
    Budget budget = evaluations.get(0).budget();
    Interval total = outcome.total();
    return new Result(
        outcome.groups(),
        new EstimateRecord(
            total.value(),
            total.lower(),
            total.upper(),
            options.confidence(),
            outcome.exact(),
            outcome.exact() || total.resolved(),
            suggestedSize,
            outcome.worstCaseError(),
            outcome.method(),
            outcome.reason(),
            budget.size(),
            budget.repetitions(),
            budget.seed().bits(),
            evaluations.stream().mapToLong(Evaluation::rowsRead).sum(),
            evaluations.stream().mapToLong(Evaluation::summaryBytes).max().orElseThrow(),
            (System.nanoTime() - start) / 1e9));
  }
}
