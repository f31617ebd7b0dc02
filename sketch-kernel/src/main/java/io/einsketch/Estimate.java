package io.einsketch;

import java.util.OptionalDouble;
import java.util.OptionalLong;

/** The size of a join, or a sum over it, with an interval. Only einsketch implements this. */
public interface Estimate {
  /** The best guess. Never negative, unless negative values were summed. */
  double value();

  /** The lower end of the interval. */
  double lower();

  /** The upper end of the interval. */
  double upper();

  /** The share of seeds for which the interval is meant to hold the true value. */
  double confidence();

  /**
   * Whether nothing was sketched or sampled, no table was seen to change, and no number beyond 2^53
   * was rounded.
   */
  boolean exact();

  /**
   * False when noise or a changing table hides the answer, so that only the interval's ends say
   * anything.
   */
  boolean resolved();

  /** A size to try next, if the estimate is not resolved or missed the relative error asked for. */
  OptionalLong suggestedSize();

  /**
   * For the paper's methods, its worst-case bound on the error at the same confidence, with the
   * tables' norms estimated from sketches.
   */
  OptionalDouble worstCaseError();

  /** The method that gave the value; never {@link Method#AUTO}. */
  Method method();

  /** Why that method was used and what it met, in words for people. */
  String reason();

  /** The counters per repetition of each sketch. */
  int size();

  int repetitions();

  long seed();

  /** The rows that passed their table's filters, counted once per scan of each relation. */
  long rowsRead();

  /** The sum, over the relations, of the bytes of the largest summary made of each. */
  long sketchBytes();

  /** The time that the estimate took. */
  double seconds();

  /** Whether the value is above a limit or, if noise hides it, may be. */
  default boolean exceeds(double limit) {
    return value() > limit || (!resolved() && upper() > limit);
  }
}
