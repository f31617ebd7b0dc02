package io.einsketch.internal.engine;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.interval.Interval;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.Outcome;
import io.einsketch.internal.method.Total;
import io.einsketch.internal.method.paper.Convolution;
import io.einsketch.internal.method.paper.PaperMethod;
import io.einsketch.internal.method.paper.Recursive;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.pass.Runner;
import io.einsketch.internal.pass.Scanner;
import io.einsketch.internal.pass.Tally;
import java.util.List;

/** Estimates a network's value on any runner. */
public final class Engine {
  private Engine() {}

  public static Estimate estimate(Network network, Runner runner, Options options) {
    long start = System.nanoTime();
    Budget budget = Sizer.budget(network, options);
    Scanner scanner = new Scanner(runner);
    double confidence = partConfidence(network, options);
    Outcome outcome =
        network.components().stream()
            .map(part -> estimatePart(part, scanner, budget, options.method(), confidence))
            .reduce(Outcome::times)
            .orElseThrow();
    Interval interval = outcome.interval();
    return new EstimateRecord(
        interval.value(),
        interval.lower(),
        interval.upper(),
        options.confidence(),
        outcome.exact(),
        outcome.exact() || interval.resolved(),
        outcome.worstCaseError(),
        outcome.method(),
        budget.size(),
        budget.repetitions(),
        options.seed(),
        scanner.rowsRead(),
        scanner.summaryBytes(),
        (System.nanoTime() - start) / 1e9);
  }

  private static Outcome estimatePart(
      Network part, Scanner scanner, Budget budget, Method method, double confidence) {
    if (part.relations().size() == 1) {
      return Outcome.exactly(method, scanner.scan(new Total.Sum(part.relations().get(0))).value());
    }
    Outcome outcome = paperMethod(method).estimate(part, scanner, budget, confidence);
    List<Tally> tallies = part.relations().stream().map(scanner::tally).toList();
    // No join is larger than the cross product, or negative unless a weight is.
    double limit = tallies.stream().mapToDouble(Tally::mass).reduce(1, (a, b) -> a * b);
    if (limit == 0) {
      return Outcome.exactly(outcome.method(), 0);
    }
    return outcome.clampedTo(tallies.stream().anyMatch(Tally::signed) ? -limit : 0, limit);
  }

  static PaperMethod paperMethod(Method method) {
    return switch (method) {
      case CONVOLUTION -> new Convolution();
      case RECURSIVE -> new Recursive();
    };
  }

  /** The connected parts that are more than a sum over one relation. */
  static List<Network> joins(Network network) {
    return network.components().stream().filter(part -> part.relations().size() > 1).toList();
  }

  /** The confidence that each part needs, if all are to hold together. */
  static double partConfidence(Network network, Options options) {
    return 1 - (1 - options.confidence()) / Math.max(1, joins(network).size());
  }
}
