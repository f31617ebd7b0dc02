package io.einsketch.internal.engine;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.sample.TriangleSampler;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.pass.Runner;
import io.einsketch.internal.pass.Scanner;
import java.util.List;
import java.util.function.Function;

/** Estimates a network's value on any runner. */
public final class Engine {
  /** The relative error with which {@link Method#AUTO} is content, unless another is asked for. */
  static final double DEFAULT_GOAL = 0.05;

  private final Network network;
  private final Options options;
  private final Scanner scanner;
  private final Sizer sizer;
  private final Function<PartEstimator, Outcome> method;

  private Engine(
      Network network, Runner runner, Options options, Function<PartEstimator, Outcome> method) {
    this.method = method;
    this.network = network;
    this.options = options;
    scanner = new Scanner(runner);
    sizer = new Sizer(network, options);
  }

  public static Estimate estimate(Network network, Runner runner, Options options) {
    return new Engine(network, runner, options, part -> part.estimate(options.method())).estimate();
  }

  /** For a simple graph, as {@link TriangleSampler} takes it. */
  public static Estimate trianglesInOneScan(
      Network network, boolean directed, Runner runner, Options options) {
    return new Engine(network, runner, options, part -> part.trianglesInOneScan(directed))
        .estimate();
  }

  /** Samples a cycle without the joined rows in which a pair of indices is equal. */
  public static Estimate sampleDistinct(
      Network network, List<IndexSet> pairs, Runner runner, Options options) {
    return new Engine(network, runner, options, part -> part.sampleDistinct(pairs)).estimate();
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
    if (!missesTarget(outcome)) {
      return EstimateRecord.of(
          outcome, options.confidence(), budget, scanner.rowsRead(), scanner.summaryBytes(), start);
    }
    return EstimateRecord.of(
        outcome.because(
            outcome.reason() + "; stopped at max memory, short of the relative error asked for"),
        options.relativeError(),
        options.confidence(),
        budget,
        scanner.rowsRead(),
        scanner.summaryBytes(),
        start);
  }

  private Outcome attempt(Budget budget) {
    double goal = options.relativeError().orElse(DEFAULT_GOAL);
    return network.components().stream()
        .map(part -> new PartEstimator(part, scanner, budget, sizer.partConfidence(), goal))
        .map(method)
        .reduce(Outcome::times)
        .orElseThrow();
  }

  private boolean missesTarget(Outcome outcome) {
    return !outcome.exact()
        && outcome.interval().relativeError()
            > options.relativeError().orElse(Double.POSITIVE_INFINITY);
  }
}
