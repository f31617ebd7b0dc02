package io.einsketch.internal.join.method;

import io.einsketch.internal.join.interval.Quantiles;

/** An estimator whose variance is proven to be at most a multiple of the tensors' squared norms. */
public interface BoundedEstimator extends Estimator {
  /** The size and repetitions that a guarantee needs. The size may be beyond any limit. */
  record Sizing(double size, int repetitions) {}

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
