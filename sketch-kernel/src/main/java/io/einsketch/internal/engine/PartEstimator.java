package io.einsketch.internal.engine;

import io.einsketch.Method;
import io.einsketch.internal.interval.Draws;
import io.einsketch.internal.interval.Evidence;
import io.einsketch.internal.interval.Interval;
import io.einsketch.internal.interval.SampleEstimate;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.correlation.Correlation;
import io.einsketch.internal.method.factored.Factored;
import io.einsketch.internal.method.factored.Remainder;
import io.einsketch.internal.method.paper.PaperMethod;
import io.einsketch.internal.method.sample.Sampler;
import io.einsketch.internal.method.sample.TriangleSampler;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.pass.Scanner;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * Runs the chosen method on one connected network.
 *
 * @param goal the relative error beyond which {@link Method#AUTO} spends more scans
 */
record PartEstimator(Network part, Scanner scanner, Budget budget, double confidence, double goal) {
  Outcome estimate(Method method) {
    if (part.relations().size() == 1) {
      Factored sum = new Factored(part, scanner, budget);
      return outcome(
          method == Method.AUTO ? Method.FACTORED : method,
          sum.finish(),
          "there is no join key to sketch");
    }
    return switch (method) {
      case AUTO -> part.isAcyclic() ? autoAcyclic() : sample();
      case FACTORED -> {
        part.requireAcyclic(method);
        yield factored(new Factored(part, scanner, budget), method);
      }
      case SAMPLE ->
          part.isAcyclic() ? factored(new Factored(part, scanner, budget), method) : sample();
      case CORRELATION ->
          outcome(method, new Correlation().run(part, scanner, budget), "as requested");
      case CONVOLUTION, RECURSIVE -> paper(PaperMethod.of(method).orElseThrow());
    };
  }

  /**
   * Sketches do well when heavy keys make the join, and samples when it is small for its tables.
   */
  private Outcome autoAcyclic() {
    Factored factored = new Factored(part, scanner, budget);
    Remainder remainder = factored.foldExactEars();
    Outcome sketched = factored(factored, Method.FACTORED);
    if (sketched.exact() || sketched.interval().relativeError() <= goal) {
      return sketched;
    }
    SampleEstimate evidence = new Sampler(remainder, scanner, budget).run().whole();
    Outcome sampled =
        outcome(Method.SAMPLE, evidence, "sketched messages were too noisy; " + describe(evidence));
    return sampled.exact() || sampled.interval().halfWidth() <= sketched.interval().halfWidth()
        ? sampled
        : sketched.because("sketched messages were noisy, and a sample was noisier");
  }

  private Outcome factored(Factored factored, Method method) {
    Draws draws = factored.finish();
    return outcome(
        method,
        draws,
        "the join is acyclic; "
            + (draws.exact()
                ? "no sketch was needed"
                : "messages too large to keep exact were sketched"));
  }

  private Outcome sample() {
    Factored ears = new Factored(part, scanner, budget);
    Remainder remainder = ears.foldExactEars();
    if (ears.foundEmpty()) {
      return outcome(Method.SAMPLE, Draws.exactly(0), "no rows join");
    }
    SampleEstimate evidence = new Sampler(remainder, scanner, budget).run().whole();
    return outcome(Method.SAMPLE, evidence, "the join is cyclic; " + describe(evidence));
  }

  Outcome trianglesInOneScan(boolean directed) {
    SampleEstimate evidence = TriangleSampler.run(part, directed, scanner, budget);
    boolean signed = scanner.tally(part.relations().get(1)).negativeRows() > 0;
    Interval interval =
        evidence
            .interval(confidence)
            .clampedTo(signed ? Double.NEGATIVE_INFINITY : 0, Double.POSITIVE_INFINITY);
    return new Outcome(
        Method.SAMPLE,
        "in one scan; " + describe(evidence),
        interval,
        evidence.exact(),
        OptionalDouble.empty());
  }

  Outcome sampleDistinct(List<IndexSet> pairs) {
    SampleEstimate evidence =
        new Sampler(new Remainder(part, Map.of()), pairs, scanner, budget).run().whole();
    return outcome(Method.SAMPLE, evidence, describe(evidence));
  }

  static String describe(SampleEstimate evidence) {
    return evidence.exact()
        ? "all rows that could join were kept"
        : String.format(
            Locale.ROOT, "at least 1 in %,.0f joined rows was kept", 1 / evidence.chance());
  }

  private Outcome paper(PaperMethod method) {
    PaperMethod.Result result = method.run(part, scanner, budget);
    double error =
        method.epsilon(part.contractions().size(), budget, 1 - confidence) * result.normProduct();
    return outcome(method.method(), result.draws(), "as requested").withWorstCaseError(error);
  }

  private Outcome outcome(Method method, Evidence evidence, String reason) {
    Interval interval =
        evidence.exact() ? evidence.interval(confidence) : boundedIntervals().apply(evidence);
    return new Outcome(
        method,
        reason,
        interval,
        evidence.exact() || Weights.of(part, scanner).crossProduct() == 0,
        OptionalDouble.empty());
  }

  /** No join is larger than the cross product, or negative unless a weight is. */
  Function<Evidence, Interval> boundedIntervals() {
    Weights weights = Weights.of(part, scanner);
    return evidence ->
        evidence.exact()
            ? evidence.interval(confidence)
            : evidence.interval(confidence).clampedTo(weights.floor(), weights.crossProduct());
  }
}
