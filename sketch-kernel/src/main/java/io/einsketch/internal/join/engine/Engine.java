package io.einsketch.internal.join.engine;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * Estimates a network's value, its groups, or a sum of networks, on any runner. It grows the size
 * until the error asked for is reached, and accounts for the work.
 */
public final class Engine {
  /** What a group takes by the time that it is a row of a DataFrame. */
  public static final int GROUP_BYTES = 256;

  /** The index of a table of groups has four int slots for each, in one array. */
  private static final int MAX_GROUPS = 1 << 28;

  /** The relative error that the advice for an unresolved estimate aims at. */
  private static final double USEFUL_ERROR = 0.25;

  private static final double DEFAULT_GOAL = 0.02;

  private final Options options;
  private final Estimates estimates;

  public Engine(Options options) {
    this(options, System.nanoTime());
  }

  /** For work that began earlier, at a reading of {@link System#nanoTime}. */
  public Engine(Options options, long start) {
    this.options = options;
    estimates = new Estimates(options, start);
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

  /** The relative error with which an estimator may be content. */
  static double goal(Options options) {
    return options.relativeError().orElse(DEFAULT_GOAL);
  }

  public static long maxGroups(Options options) {
    return Math.min(MAX_GROUPS, options.maxMemory() / GROUP_BYTES);
  }

  public Result evaluate(Term term) {
    return sum(List.of(term), UnaryOperator.identity());
  }

  /**
   * The sum of some summands, which have the same group columns, if any.
   *
   * @param narrowing applies what the caller knows of the sum, such as that it is a count
   */
  public Result sum(List<? extends Summand> summands, UnaryOperator<Interval> narrowing) {
    List<Evaluation> evaluations =
        summands.stream().map(summand -> Evaluation.of(summand, options)).toList();
    Supplier<Outcome> added =
        () -> add(evaluations.stream().map(Evaluation::outcome).toList()).map(narrowing);
    Outcome outcome = added.get();
    // Each summand met the goal for itself, which a difference or a product of them need not.
    if (options.quick() && outcome.noisiest().relativeError() > goal(options)) {
      evaluations.forEach(Evaluation::readWhole);
      outcome = added.get();
    }
    while (missesTarget(outcome) && evaluations.stream().anyMatch(Evaluation::canGrow)) {
      long growth =
          BudgetPlanner.growthFor(outcome.noisiest(), options.relativeError().orElseThrow());
      evaluations.stream()
          .filter(Evaluation::canGrow)
          .forEach(evaluation -> evaluation.grow(growth));
      outcome = added.get();
    }
    boolean onlyBounded = evaluations.stream().anyMatch(Evaluation::isOnlyBounded);
    OptionalLong suggestedSize =
        onlyBounded ? OptionalLong.empty() : suggestedSize(outcome, evaluations.get(0).budget());
    List<Outcome> parts = evaluations.stream().map(Evaluation::checkedOutcome).toList();
    Outcome sum = add(parts);
    Outcome checked = Caveat.ofAdding(parts).map(sum::with).orElse(sum).map(narrowing);
    Result result =
        estimates.result(
            missesTarget(outcome)
                ? checked.because(
                    "stopped at %s, short of the relative error asked for"
                        .formatted(evaluations.get(0).describeLimit()))
                : checked,
            !onlyBounded,
            suggestedSize,
            evaluations.get(0).budget(),
            new Estimates.Cost(
                evaluations.stream().mapToLong(Evaluation::rowsRead).sum(),
                evaluations.stream().mapToDouble(Evaluation::shareRead).min().orElseThrow(),
                evaluations.stream().mapToLong(Evaluation::summaryBytes).max().orElseThrow()));
    return new Result(
        result.groups(), result.total(), !onlyBounded && Caveat.onlyRounds(outcome, checked));
  }

  private static Outcome add(List<Outcome> parts) {
    return parts.stream().reduce(Outcome::plus).orElseThrow();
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
              * BudgetPlanner.growthFor(outcome.noisiest(), options.relativeError().orElseThrow()));
    }
    return outcome.exact() || outcome.total().resolved()
        ? OptionalLong.empty()
        : OptionalLong.of(budget.size() * BudgetPlanner.growthFor(outcome.total(), USEFUL_ERROR));
  }
}
