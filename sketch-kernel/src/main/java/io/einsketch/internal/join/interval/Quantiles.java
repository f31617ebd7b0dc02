package io.einsketch.internal.join.interval;

import java.util.function.DoubleSupplier;
import org.apache.commons.math3.distribution.BetaDistribution;
import org.apache.commons.math3.distribution.TDistribution;

/** The quantiles from which intervals are made. */
public final class Quantiles {
  private record Question(boolean student, int count, double probability) {}

  private record Answer(Question question, double quantile) {}

  /** Every group of an estimate asks the same, and each answer is a numerical search. */
  private static final Answer[] LAST = new Answer[2];

  private Quantiles() {}

  /** The multiple of an estimated standard error that makes a two-sided interval. */
  static double student(double confidence, int degreesOfFreedom) {
    return remembered(
        new Question(true, degreesOfFreedom, confidence),
        () ->
            new TDistribution(null, degreesOfFreedom)
                .inverseCumulativeProbability((1 + confidence) / 2));
  }

  /**
   * How often one repetition may miss, if half of them may miss together with probability delta.
   */
  public static double missRate(int repetitions, double delta) {
    int half = (repetitions + 1) / 2;
    return remembered(
        new Question(false, repetitions, delta),
        () ->
            new BetaDistribution(null, half, repetitions - half + 1, 1e-15)
                .inverseCumulativeProbability(delta));
  }

  /** Answers are immutable, so threads that race only repeat work. */
  private static double remembered(Question question, DoubleSupplier search) {
    int slot = question.student ? 0 : 1;
    Answer answer = LAST[slot];
    if (answer == null || !answer.question.equals(question)) {
      answer = new Answer(question, search.getAsDouble());
      LAST[slot] = answer;
    }
    return answer.quantile;
  }
}
