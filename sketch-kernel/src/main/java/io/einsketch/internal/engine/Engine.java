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
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;

/** Estimates a network's value on any runner. */
public final class Engine {
  /** The relative error with which {@link Method#AUTO} is content, unless another is asked for. */
  static final double DEFAULT_GOAL = 0.05;

  private final Network network;
  private final Runner runner;
  private final Options options;
  private final Scanner scanner;
  private final Sizer sizer;
  private final Function<PartEstimator, Outcome> method;

  private Engine(
      Network network, Runner runner, Options options, Function<PartEstimator, Outcome> method) {
    this.method = method;
    this.network = network;
    this.runner = runner;
    this.options = options;
    scanner = new Scanner(runner);
    sizer = new Sizer(network, options, runner.heap());
  }

  public static Estimate estimate(Network network, Runner runner, Options options) {
    return estimate(network, runner, options, part -> part.estimate(options.method()));
  }

  /** For a simple graph, as {@link TriangleSampler} takes it. */
  public static Estimate trianglesInOneScan(
      Network network, boolean directed, Runner runner, Options options) {
    return estimate(network, runner, options, part -> part.trianglesInOneScan(directed));
  }

  /** Samples a cycle without the joined rows in which a pair of indices is equal. */
  public static Estimate sampleDistinct(
      Network network, List<IndexSet> pairs, Runner runner, Options options) {
    return estimate(network, runner, options, part -> part.sampleDistinct(pairs));
  }

  /** Answers a question that came up on the way, with the default method and size. */
  static Estimate aside(Network network, Runner runner, Options options) {
    return estimate(
        network.closed(),
        runner,
        Options.defaults().withSeed(options.seed()).withMaxMemory(options.maxMemory()));
  }

  private static Estimate estimate(
      Network network, Runner runner, Options options, Function<PartEstimator, Outcome> method) {
    return NonFiniteWeights.unlessJoined(
        network, runner, options, own -> new Engine(network, own, options, method).estimate());
  }

  private Estimate estimate() {
    long start = System.nanoTime();
    Budget budget = sizer.initial();
    Outcome outcome = attempt(budget);
    while (missesTarget(outcome) && budget.size() < sizer.largestGrownSize()) {
      long wanted =
          Sizer.sizeFor(budget.size(), outcome.interval(), options.relativeError().orElseThrow());
      budget = budget.withSize((int) Math.min(wanted, sizer.largestGrownSize()));
      outcome = attempt(budget);
    }
    Optional<Caveat> caveat = Caveat.of(outcome, network, scanner, runner, options);
    boolean missed = missesTarget(outcome);
    EstimateRecord estimate =
        EstimateRecord.of(
            missed
                ? outcome.because(
                    "%s; stopped at %s, short of the relative error asked for"
                        .formatted(outcome.reason(), sizer.describeLimit()))
                : outcome,
            missed ? options.relativeError() : OptionalDouble.empty(),
            options.confidence(),
            budget,
            scanner.rowsRead(),
            scanner.summaryBytes(),
            start);
    return caveat.map(estimate::with).orElse(estimate);
  }

  private Outcome attempt(Budget budget) {
    // The sample that auto falls back on takes more memory than the sketches that were grown.
    double goal =
        sizer.hasRoomToSample(budget)
            ? options.relativeError().orElse(DEFAULT_GOAL)
            : Double.POSITIVE_INFINITY;
    Outcome outcome =
        network.components().stream()
            .map(part -> new PartEstimator(part, scanner, budget, sizer.partConfidence(), goal))
            .map(method)
            .reduce(Outcome::times)
            .orElseThrow();
    return outcome.within(Weights.of(network, scanner).narrowed(outcome.interval()));
  }

  private boolean missesTarget(Outcome outcome) {
    return !outcome.exact()
        && outcome.interval().relativeError()
            > options.relativeError().orElse(Double.POSITIVE_INFINITY);
  }
}
