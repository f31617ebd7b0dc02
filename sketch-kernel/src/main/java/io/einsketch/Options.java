package io.einsketch;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.SketchSizes;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How to estimate. Immutable: each {@code with} method returns a changed copy.
 *
 * <pre>{@code
 * Options options = Options.defaults().withRelativeError(0.01).withConfidence(0.99);
 * }</pre>
 */
public final class Options {

  private Method method = Method.AUTO;
  private OptionalInt size = OptionalInt.empty();
  private int repetitions = 5;
  private long seed = 42;
  private double confidence = 0.95;
  private OptionalDouble epsilon = OptionalDouble.empty();
  private OptionalDouble relativeError = OptionalDouble.empty();
  private long maxMemory = 1L << 30;

  private boolean quick;

  private Options() {}

  /** {@return the options that apply when none are given} */
  public static Options defaults() {
    return new Options();
  }

  /**
   * Chooses the estimator.
   *
   * @param method {@link Method#AUTO} by default
   * @return a copy with that method
   */
  public Options withMethod(Method method) {
    return changed(copy -> copy.method = requireNonNull(method));
  }

  /**
   * Sets the size of each sketch. Four times the size halves a sketch's noise.
   *
   * @param size the counters per repetition; by default 262,144 or what max memory allows, and
   *     under {@link Method#AUTO} up to eight times that for large tables
   * @return a copy with that size
   * @throws BadInputException if the size is not from 16 to 2^26
   */
  public Options withSize(int size) {
    check(
        size >= SketchSizes.MIN_SIZE && size <= SketchSizes.MAX_SIZE,
        "size",
        "from " + SketchSizes.MIN_SIZE + " to " + SketchSizes.MAX_SIZE,
        size);
    return changed(copy -> copy.size = OptionalInt.of(size));
  }

  /**
   * Sets the number of independent sketches, of which the median is taken.
   *
   * @param repetitions 5 by default
   * @return a copy with that many repetitions
   * @throws BadInputException if the number is not from 1 to 255
   */
  public Options withRepetitions(int repetitions) {
    check(
        repetitions >= 1 && repetitions <= SketchSizes.MAX_REPETITIONS,
        "repetitions",
        "from 1 to " + SketchSizes.MAX_REPETITIONS,
        repetitions);
    return changed(copy -> copy.repetitions = repetitions);
  }

  /**
   * Sets the source of all hash functions.
   *
   * @param seed any number; 42 by default
   * @return a copy with that seed
   */
  public Options withSeed(long seed) {
    return changed(copy -> copy.seed = seed);
  }

  /**
   * Sets the confidence of the interval.
   *
   * @param confidence the share of seeds for which it should hold the true value; 0.95 by default
   * @return a copy with that confidence
   * @throws BadInputException if the confidence is not strictly between 0 and 1
   */
  public Options withConfidence(double confidence) {
    check(confidence > 0 && confidence < 1, "confidence", "between 0 and 1", confidence);
    return changed(copy -> copy.confidence = confidence);
  }

  /**
   * Chooses the size and repetitions by the paper's guarantee. Only {@link Method#CONVOLUTION} and
   * {@link Method#RECURSIVE} have one.
   *
   * @param epsilon the largest error, as a share of the product of the tables' norms
   * @param delta the probability that the error is larger
   * @return a copy with that guarantee, and a confidence of 1 - delta
   * @throws BadInputException unless epsilon is finite and above 0, and delta is at least 1e-12 and
   *     below 1
   */
  public Options withGuarantee(double epsilon, double delta) {
    check(epsilon > 0 && Double.isFinite(epsilon), "epsilon", "above 0", epsilon);
    check(delta >= 1e-12 && delta < 1, "delta", "at least 1e-12 and below 1", delta);
    return withConfidence(1 - delta).changed(copy -> copy.epsilon = OptionalDouble.of(epsilon));
  }

  /**
   * Grows the size, and scans again, until the interval is narrow enough or max memory is reached.
   *
   * @param share how far the interval may reach from the estimate, as a share of the estimate
   * @return a copy with that target
   * @throws BadInputException if the share is not strictly between 0 and 1
   */
  public Options withRelativeError(double share) {
    check(share > 0 && share < 1, "relative error", "between 0 and 1", share);
    return changed(copy -> copy.relativeError = OptionalDouble.of(share));
  }

  /**
   * Lets an estimate read only part of the largest table, as much as it takes to meet {@link
   * #withRelativeError} or else 2%. Triangles are then counted without a shuffle to clean the
   * edges.
   *
   * @param quick false by default
   * @return a copy with that choice
   */
  public Options withQuick(boolean quick) {
    return changed(copy -> copy.quick = quick);
  }

  /**
   * Limits the memory of an estimate.
   *
   * @param bytes the most that the summaries of all relations may take together; 1 GiB by default
   * @return a copy with that limit
   * @throws BadInputException if the limit is not above 0
   */
  public Options withMaxMemory(long bytes) {
    check(bytes > 0, "max memory", "above 0", bytes);
    return changed(copy -> copy.maxMemory = bytes);
  }

  /** {@return the method asked for, which may be {@link Method#AUTO}} */
  public Method method() {
    return method;
  }

  /** {@return the counters per repetition, or empty if the choice is left to the estimate} */
  public OptionalInt size() {
    return size;
  }

  /** {@return the number of independent sketches} */
  public int repetitions() {
    return repetitions;
  }

  /** {@return the source of all hash functions} */
  public long seed() {
    return seed;
  }

  /** {@return the confidence of the interval, between 0 and 1} */
  public double confidence() {
    return confidence;
  }

  /** {@return the epsilon of {@link #withGuarantee}, or empty if no guarantee was asked for} */
  public OptionalDouble epsilon() {
    return epsilon;
  }

  /** {@return the target of {@link #withRelativeError}, or empty if there is none} */
  public OptionalDouble relativeError() {
    return relativeError;
  }

  /** {@return the most bytes that the summaries of all relations may take together} */
  public long maxMemory() {
    return maxMemory;
  }

  /** {@return whether a part of the largest table may do} */
  public boolean quick() {
    return quick;
  }

  /** Options are equal if each of their values is. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Options that && values().equals(that.values());
  }

  @Override
  public int hashCode() {
    return values().hashCode();
  }

  private List<Object> values() {
    return List.of(
        method, size, repetitions, seed, confidence, epsilon, relativeError, maxMemory, quick);
  }

  private Options changed(Consumer<Options> change) {
    Options copy = new Options();
    copy.method = method;
    copy.size = size;
    copy.repetitions = repetitions;
    copy.seed = seed;
    copy.confidence = confidence;
    copy.epsilon = epsilon;
    copy.relativeError = relativeError;
    copy.maxMemory = maxMemory;
    copy.quick = quick;
    change.accept(copy);
    return copy;
  }

  private static void check(boolean valid, String name, String range, Number value) {
    if (!valid) {
      throw new BadInputException(name + " must be " + range + ", not " + value);
    }
  }
}
