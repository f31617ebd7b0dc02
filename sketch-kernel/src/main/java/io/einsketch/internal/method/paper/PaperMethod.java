package io.einsketch.internal.method.paper;

import io.einsketch.Method;
import io.einsketch.internal.interval.Draws;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.Outcome;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.pass.Scanner;
import java.util.OptionalDouble;
import org.apache.commons.math3.distribution.BetaDistribution;

/** An estimator whose variance the paper bounds by a multiple of the tensors' squared norms. */
public sealed interface PaperMethod permits Convolution, Recursive {
  /** The estimates, and the product of the tensors' norms as the sketches show it. */
  record Result(Draws draws, double normProduct) {}

  /** The size and repetitions that a guarantee needs. The size may be beyond any limit. */
  record Sizing(double size, int repetitions) {}

  Method method();

  Result run(Network network, Scanner scanner, Budget budget);

  /** The bound on one repetition's variance, over the product of the squared norms. */
  double varianceBound(int contractions, double size);

  /** The inverse of {@link #varianceBound}. */
  double sizeFor(int contractions, double varianceBound);

  default Outcome estimate(Network network, Scanner scanner, Budget budget, double confidence) {
    Result result = run(network, scanner, budget);
    double bound = varianceBound(network.contractions().size(), budget.size());
    double epsilon = Math.sqrt(bound / missRate(budget.repetitions(), 1 - confidence));
    return new Outcome(
        method(),
        result.draws().interval(confidence),
        false,
        OptionalDouble.of(epsilon * result.normProduct()));
  }

  /**
   * The smallest sketch that meets Definition 4. As in Theorem 1, Chebyshev's inequality bounds one
   * repetition; the median's bound is the exact binomial tail instead of Chernoff's.
   */
  default Sizing sizing(int contractions, double epsilon, double delta) {
    int repetitions = 1;
    while (missRate(repetitions + 2, delta) / (repetitions + 2)
        > missRate(repetitions, delta) / repetitions) {
      repetitions += 2;
    }
    double variance = epsilon * epsilon * missRate(repetitions, delta);
    return new Sizing(Math.ceil(sizeFor(contractions, variance)), repetitions);
  }

  /** How often a repetition may miss, if half of them may miss with probability delta. */
  private static double missRate(int repetitions, double delta) {
    int half = (repetitions + 1) / 2;
    return new BetaDistribution(null, half, repetitions - half + 1, 1e-15)
        .inverseCumulativeProbability(delta);
  }
}
