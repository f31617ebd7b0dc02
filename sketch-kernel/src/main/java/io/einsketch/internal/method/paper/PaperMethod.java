package io.einsketch.internal.method.paper;

import static java.util.Objects.requireNonNull;

import io.einsketch.Method;
import io.einsketch.internal.interval.Draws;
import io.einsketch.internal.interval.Quantiles;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Scanner;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongFunction;

/** An estimator whose variance the paper bounds by a multiple of the tensors' squared norms. */
public sealed interface PaperMethod permits Convolution, Recursive {
  /** The estimates, and the product of the tensors' norms as the sketches show it. */
  record Result(Draws draws, double normProduct) {}

  /** The size and repetitions that a guarantee needs. The size may be beyond any limit. */
  record Sizing(double size, int repetitions) {}

  Method method();

  static Optional<PaperMethod> of(Method method) {
    return switch (method) {
      case CONVOLUTION -> Optional.of(new Convolution());
      case RECURSIVE -> Optional.of(new Recursive());
      default -> Optional.empty();
    };
  }

  default Result run(Network network, Scanner scanner, Budget budget) {
    return requireNonNull(runSliced(network, scanner, budget).get(Slice.WHOLE));
  }

  /** A result for each combination of the relations' slices by the output indices. */
  Map<Slice, Result> runSliced(Network network, Scanner scanner, Budget budget);

  /** How many sketches that takes, given the slices of each relation. */
  double sketchesHeld(Network join, ToLongFunction<Relation> slices);

  /** The bound on one repetition's variance, over the product of the squared norms. */
  double varianceBound(int contractions, double size);

  /** The inverse of {@link #varianceBound}. */
  double sizeFor(int contractions, double varianceBound);

  /** The epsilon that Definition 4 guarantees for a budget. */
  default double epsilon(int contractions, Budget budget, double delta) {
    return Math.sqrt(
        varianceBound(contractions, budget.size())
            / Quantiles.missRate(budget.repetitions(), delta));
  }

  /**
   * The smallest sketch that meets Definition 4. As in Theorem 1, Chebyshev's inequality bounds one
   * repetition; the median's bound is the exact binomial tail instead of Chernoff's.
   */
  default Sizing sizing(int contractions, double epsilon, double delta) {
    int repetitions = 1;
    while (Quantiles.missRate(repetitions + 2, delta) / (repetitions + 2)
        > Quantiles.missRate(repetitions, delta) / repetitions) {
      repetitions += 2;
    }
    double variance = epsilon * epsilon * Quantiles.missRate(repetitions, delta);
    return new Sizing(Math.ceil(sizeFor(contractions, variance)), repetitions);
  }
}
