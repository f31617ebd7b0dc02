package io.einsketch.internal.engine;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.exact.Limits;
import io.einsketch.internal.interval.Draws;
import io.einsketch.internal.interval.Evidence;
import io.einsketch.internal.interval.Grouped;
import io.einsketch.internal.interval.Interval;
import io.einsketch.internal.interval.SampleEstimate;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.factored.Factored;
import io.einsketch.internal.method.paper.PaperMethod;
import io.einsketch.internal.method.paper.Slice;
import io.einsketch.internal.method.sample.Sampler;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Runner;
import io.einsketch.internal.pass.Scanner;
import io.einsketch.internal.tensor.Rows;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Estimates a network with output indices: a value for each group of their values. */
public final class PartialEngine {
  /** What a group takes by the time that it is a row of a DataFrame. */
  private static final int GROUP_BYTES = 256;

  /** The scratch arrays of one slice's pass. */
  private static final int SLICE_BYTES = 1 << 16;

  /** Several minutes of work, beyond which even what fits is sampled. */
  private static final long PATIENT_STEPS = 30_000_000_000L;

  /** The groups, and their sum with how it was all found. */
  public record Result(GroupTable groups, Estimate total) {}

  private record Part(GroupTable groups, Outcome outcome) {}

  private final Network network;
  private final Runner runner;
  private final Options options;
  private final Scanner scanner;
  private final Sizer sizer;
  private final ToLongFunction<Relation> slices;

  /**
   * @param slices for a relation, at most how many combinations of values its output indices have
   */
  public PartialEngine(
      Network network, Runner runner, Options options, ToLongFunction<Relation> slices) {
    if (options.epsilon().isPresent() || options.relativeError().isPresent()) {
      throw new BadInputException("groups and einsum take a size, and no error to reach");
    }
    if (!network.outputs().isEmpty()
        && (options.method() == Method.FACTORED || options.method() == Method.CORRELATION)) {
      throw new BadInputException(
          "method %s gives no groups; use auto, sample, convolution or recursive"
              .formatted(options.method()));
    }
    this.network = network;
    this.options = options;
    this.slices = slices;
    scanner = new Scanner(runner);
    this.runner = runner;
    sizer = new Sizer(network, options, runner.heap());
  }

  public static long maxGroups(Options options) {
    return Math.min(1 << 28, options.maxMemory() / GROUP_BYTES);
  }

  /** Leaves room for each relation's groups, unless a size is given. */
  public Result estimate() {
    return NonFiniteWeights.unlessJoined(
        network,
        runner,
        options,
        own -> new PartialEngine(network, own, options, slices).estimateOnce());
  }

  private Result estimateOnce() {
    return estimate(budgetHolding(slices).orElseGet(sizer::initial), false);
  }

  /** Takes the memory and the time to be exact, if relations of so many rows fit. */
  public Result exactlyIfPossible(ToLongFunction<Relation> rows) {
    return budgetHolding(rows).map(budget -> estimate(budget, true)).orElseGet(this::estimate);
  }

  private Optional<Budget> budgetHolding(ToLongFunction<Relation> rows) {
    Budget initial = sizer.initial();
    double bytes =
        network.relations().stream()
            .mapToDouble(
                relation ->
                    (double) rows.applyAsLong(relation)
                        * Rows.rowBytes(Math.max(1, relation.indices().size())))
            .max()
            .orElse(0);
    // A sampler leaves seven eighths of its budget to rows.
    double needed = Math.ceil(bytes * 8 / 7 / Double.BYTES / options.repetitions()) + 1;
    boolean mayGrow =
        options.size().isEmpty()
            && needed <= sizer.largestGrownSize()
            && PaperMethod.of(options.method()).isEmpty();
    return needed <= initial.size()
        ? Optional.of(initial)
        : mayGrow ? Optional.of(initial.withSize((int) needed)) : Optional.empty();
  }

  private Result estimate(Budget proposed, boolean patient) {
    long start = System.nanoTime();
    Budget budget =
        fitted(proposed)
            .withLimits(
                new Limits(
                    patient ? PATIENT_STEPS : proposed.limits().steps(), maxGroups(options)));
    Part whole =
        network.components().stream()
            .map(part -> estimate(part, budget))
            .reduce(
                (left, right) ->
                    new Part(
                        left.groups.times(right.groups, maxGroups(options)),
                        left.outcome.times(right.outcome)))
            .orElseThrow();
    Weights weights = Weights.of(network, scanner);
    GroupTable groups = whole.groups.map(weights::narrowed);
    Outcome outcome = whole.outcome.within(weights.narrowed(whole.outcome.interval()));
    Optional<Caveat> caveat = Caveat.of(outcome, network, scanner, runner, options);
    EstimateRecord total =
        EstimateRecord.of(
            outcome,
            options.confidence(),
            budget,
            scanner.rowsRead(),
            scanner.summaryBytes(),
            start);
    return caveat
        .map(own -> new Result(groups.map(own.widening()), total.with(own)))
        .orElse(new Result(groups, total));
  }

  /** The paper's methods keep a sketch for each slice, so that groups take from the size. */
  private Budget fitted(Budget budget) {
    Optional<PaperMethod> paper = PaperMethod.of(options.method());
    if (paper.isEmpty() || network.outputs().isEmpty()) {
      return budget;
    }
    double groups =
        network.relations().stream().mapToDouble(slices::applyAsLong).reduce(1, (a, b) -> a * b);
    double sketches =
        network.components().stream()
            .mapToDouble(part -> paper.get().sketchesHeld(part.closed(), slices))
            .sum();
    double room =
        (options.maxMemory() / sketches - SLICE_BYTES) / Double.BYTES / budget.repetitions();
    if (groups > maxGroups(options) || room < options.size().orElse(Budget.MIN_SIZE)) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "%,.0f groups need %,.0f sketches under %s, which is too many for max memory; use"
                  + " method auto, group by fewer columns, lower the size or raise max memory",
              groups,
              sketches,
              options.method()));
    }
    // Tasks hold copies too, so by default the driver's share is a quarter.
    return options.size().isPresent()
        ? budget
        : budget.withSize(
            Integer.highestOneBit(
                (int) Math.max(Budget.MIN_SIZE, Math.min(budget.size(), room / 4))));
  }

  private Part estimate(Network part, Budget budget) {
    PartEstimator estimator =
        new PartEstimator(part, scanner, budget, sizer.partConfidence(), Engine.DEFAULT_GOAL);
    if (part.outputs().isEmpty()) {
      Outcome outcome = estimator.estimate(options.method());
      return new Part(GroupTable.scalar(outcome.interval()), outcome);
    }
    Optional<PaperMethod> paper = PaperMethod.of(options.method());
    if (paper.isPresent() && part.relations().size() > 1) {
      List<Map.Entry<Slice, PaperMethod.Result>> results =
          List.copyOf(paper.get().runSliced(part, scanner, budget).entrySet());
      Rows keys = new Rows(part.outputs().size(), results.size());
      results.forEach(result -> keys.add(0, result.getKey().keys()));
      return part(
          part,
          estimator,
          options.method(),
          "as requested",
          new Grouped<>(keys, group -> results.get(group).getValue().draws(), Draws.exactly(0)));
    }
    Grouped<SampleEstimate> sampled =
        new Sampler(new Factored(part, scanner, budget).foldExactEars(), scanner, budget).run();
    return part(
        part, estimator, Method.SAMPLE, PartEstimator.describe(sampled.unlisted()), sampled);
  }

  private Part part(
      Network part, PartEstimator estimator, Method method, String reason, Grouped<?> evidence) {
    Function<Evidence, Interval> bounded = estimator.boundedIntervals();
    GroupTable groups =
        GroupTable.of(
            part.outputs(),
            evidence.keys(),
            group -> bounded.apply(evidence.evidence().apply(group)),
            bounded.apply(evidence.unlisted()));
    // The groups' errors partly cancel, so their total has its own, narrower estimate.
    boolean exact = evidence.whole().exact();
    Interval total =
        exact
            ? Interval.point(groups.sum())
            : new PartEstimator(
                    part.closed(),
                    scanner,
                    estimator.budget(),
                    estimator.confidence(),
                    estimator.goal())
                .estimate(options.method())
                .interval();
    return new Part(groups, new Outcome(method, reason, total, exact, OptionalDouble.empty()));
  }
}
