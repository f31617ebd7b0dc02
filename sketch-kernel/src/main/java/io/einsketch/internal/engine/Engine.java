package io.einsketch.internal.engine;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.interval.Interval;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.pass.Runner;
import io.einsketch.internal.pass.Scanner;
import java.util.OptionalLong;

/** Estimates a network's value on any runner. */
public final class Engine {
  /** The relative error with which {@link Method#AUTO} is content, unless another is asked for. */
  private static final double DEFAULT_GOAL = 0.05;

  private final Network network;
  private final Options options;
  private final Scanner scanner;
  private final Sizer sizer;

  private Engine(Network network, Runner runner, Options options) {
    this.network = network;
    this.options = options;
    scanner = new Scanner(runner);
    sizer = new Sizer(network, options);
  }

  public static Estimate estimate(Network network, Runner runner, Options options) {
    return new Engine(network, runner, options).estimate();
  }

  private Estimate estimate() {
    long start = System.nanoTime();
    Budget budget = sizer.initial();
    Outcome outcome = attempt(budget);
    while (missesTarget(outcome) && budget.size() < sizer.largestSize()) {
      long wanted =
          Sizer.sizeFor(budget.size(), outcome.interval(), options.relativeError().orElseThrow());
      budget = budget.withSize((int) Math.min(wanted, sizer.largestSize()));
      outcome = attempt(budget);
    }
    Interval interval = outcome.interval();
    boolean resolved = outcome.exact() || interval.resolved();
    OptionalLong suggestedSize =
        resolved && !missesTarget(outcome)
            ? OptionalLong.empty()
            : OptionalLong.of(
                Sizer.sizeFor(
                    budget.size(), interval, options.relativeError().orElse(Sizer.USEFUL_ERROR)));
    return new EstimateRecord(
        interval.value(),
        interval.lower(),
        interval.upper(),
        options.confidence(),
        outcome.exact(),
        resolved,
        suggestedSize,
        outcome.worstCaseError(),
        outcome.method(),
        outcome.reason()
            + (missesTarget(outcome)
                ? "; stopped at max memory, short of the relative error asked for"
                : ""),
        budget.size(),
        budget.repetitions(),
        options.seed(),
        scanner.rowsRead(),
        scanner.summaryBytes(),
        (System.nanoTime() - start) / 1e9);
  }

  private Outcome attempt(Budget budget) {
    double goal = options.relativeError().orElse(DEFAULT_GOAL);
    return network.components().stream()
        .map(
            part ->
                new PartEstimator(part, scanner, budget, sizer.partConfidence(), goal)
                    .estimate(options.method()))
        .reduce(Outcome::times)
        .orElseThrow();
  }

  private boolean missesTarget(Outcome outcome) {
    return !outcome.exact()
        && outcome.interval().relativeError()
            > options.relativeError().orElse(Double.POSITIVE_INFINITY);
  }
}
