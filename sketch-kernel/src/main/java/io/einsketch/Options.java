package io.einsketch;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.SketchSizes;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.Consumer;

/** How to estimate. Immutable: each {@code with} method returns a changed copy. */
public final class Options {

  private Method method = Method.AUTO;
  private OptionalInt size = OptionalInt.empty();
  private int repetitions = 5;
  private long seed = 42;
  private double confidence = 0.95;
  private OptionalDouble epsilon = OptionalDouble.empty();
  private OptionalDouble relativeError = OptionalDouble.empty();
  private long maxMemory = 1L << 30;

  private Options() {}

  public static Options defaults() {
    return new Options();
  }

  public Options withMethod(Method method) {
    return changed(copy -> copy.method = requireNonNull(method));
  }

  /**
   * Counters per repetition; by default 262,144, or what max memory allows. Four times the size
   * halves a sketch's noise.
   */
  public Options withSize(int size) {
    check(
        size >= SketchSizes.MIN_SIZE && size <= SketchSizes.MAX_SIZE,
        "size",
        "from " + SketchSizes.MIN_SIZE + " to " + SketchSizes.MAX_SIZE,
        size);
    return changed(copy -> copy.size = OptionalInt.of(size));
  }

  /** Independent sketches, of which the median is taken; 5 by default. */
  public Options withRepetitions(int repetitions) {
    check(
        repetitions >= 1 && repetitions <= SketchSizes.MAX_REPETITIONS,
        "repetitions",
        "from 1 to " + SketchSizes.MAX_REPETITIONS,
        repetitions);
    return changed(copy -> copy.repetitions = repetitions);
  }

  /** The source of all hash functions; 42 by default. */
  public Options withSeed(long seed) {
    return changed(copy -> copy.seed = seed);
  }

  /** The confidence of the interval; 0.95 by default. */
  public Options withConfidence(double confidence) {
    check(confidence > 0 && confidence < 1, "confidence", "between 0 and 1", confidence);
    return changed(copy -> copy.confidence = confidence);
  }

  /**
   * Chooses the size and repetitions by the paper's guarantee: with probability 1 - delta, the
   * error is at most epsilon times the product of the tables' norms. Sets the confidence to 1 -
   * delta. For {@link Method#CONVOLUTION} and {@link Method#RECURSIVE}.
   */
  public Options withGuarantee(double epsilon, double delta) {
    check(epsilon > 0 && Double.isFinite(epsilon), "epsilon", "above 0", epsilon);
    check(delta >= 1e-12 && delta < 1, "delta", "at least 1e-12 and below 1", delta);
    return withConfidence(1 - delta).changed(copy -> copy.epsilon = OptionalDouble.of(epsilon));
  }

  /**
   * Grows the size, and scans again, until the interval lies within this share of the estimate or
   * max memory is reached.
   */
  public Options withRelativeError(double share) {
    check(share > 0 && share < 1, "relative error", "between 0 and 1", share);
    return changed(copy -> copy.relativeError = OptionalDouble.of(share));
  }

  /** The most bytes that the summaries of all relations may take together; 1 GiB by default. */
  public Options withMaxMemory(long bytes) {
    check(bytes > 0, "max memory", "above 0", bytes);
    return changed(copy -> copy.maxMemory = bytes);
  }

  public Method method() {
    return method;
  }

  public OptionalInt size() {
    return size;
  }

  public int repetitions() {
    return repetitions;
  }

  public long seed() {
    return seed;
  }

  public double confidence() {
    return confidence;
  }

  public OptionalDouble epsilon() {
    return epsilon;
  }

  public OptionalDouble relativeError() {
    return relativeError;
  }

  public long maxMemory() {
    return maxMemory;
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
    change.accept(copy);
    return copy;
  }

  private static void check(boolean valid, String name, String range, Number value) {
    if (!valid) {
      throw new BadInputException(name + " must be " + range + ", not " + value);
    }
  }
}
