package io.einsketch.internal.join.method;

import io.einsketch.Options;
import io.einsketch.internal.core.SketchSizes;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.join.exact.Limits;
import java.io.Serializable;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The space that one relation's summary may take, and the source of its hash functions. */
public record Budget(int size, int repetitions, Seed seed, Limits limits) implements Serializable {
  /** A few seconds of work for one contraction. */
  private static final Limits DEFAULT_LIMITS = new Limits(400_000_000, Long.MAX_VALUE);

  public Budget(int size, int repetitions, Seed seed) {
    this(size, repetitions, seed, DEFAULT_LIMITS);
  }

  /** As the options ask, before it is fitted to a network. */
  public static Budget of(Options options) {
    return new Budget(
        options.size().orElse(SketchSizes.DEFAULT_SIZE),
        options.repetitions(),
        new Seed(options.seed()));
  }

  public Budget withLimits(Limits newLimits) {
    return new Budget(size, repetitions, seed, newLimits);
  }

  /** The size of a side sketch that only has to show a norm: within 5% or so, at most 8 KiB. */
  public int normSize() {
    return Math.min(size / 2, 1024);
  }

  public long bytes() {
    return (long) size * repetitions * Double.BYTES;
  }

  /** One item per repetition, each from its own seed. */
  public <T> List<T> draw(Function<Seed, T> source) {
    return IntStream.range(0, repetitions).mapToObj(seed::child).map(source).toList();
  }

  public Counters newCounters() {
    return new Counters(repetitions, size);
  }

  public Budget withSize(int newSize) {
    return new Budget(newSize, repetitions, seed, limits);
  }

  public Budget withSeed(Seed newSeed) {
    return new Budget(size, repetitions, newSeed, limits);
  }

  /** The same counters as one repetition, or as many of them as one may have. */
  public Budget widened() {
    return new Budget((int) Math.min((long) size * repetitions, 1 << 29), 1, seed, limits);
  }
}
