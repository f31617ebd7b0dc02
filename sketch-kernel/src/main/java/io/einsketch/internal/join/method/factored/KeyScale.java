package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.join.summary.FoldingSketch;
import io.einsketch.internal.join.summary.PackedSketch;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * A positive factor for each key, by which a message is multiplied before it is sketched, and
 * divided when it is looked up. Any factors leave the estimate unbiased.
 *
 * <p>The noise of an inner product of x and y grows with the product of their norms. Along a chain,
 * the keys that are heavy in one are light in the other, and that product dwarfs the answer. With
 * the root of |y| / |x| as the factor, it shrinks to the sum of |x y|.
 *
 * @param steps for each bucket of the hash function, the factor's logarithm; none if all are 1
 */
record KeyScale(CountSketch hash, byte[] steps) implements Serializable {
  static final KeyScale NONE = new KeyScale(CountSketch.drawFast(new Seed(0), 1), new byte[0]);

  private static final double STEPS_PER_OCTAVE = 4;

  /** No bucket counts as lighter than this share of the root mean square. */
  private static final double LIGHTEST = 1.0 / 64;

  private static final double[] FACTORS =
      IntStream.rangeClosed(-Byte.MAX_VALUE, Byte.MAX_VALUE)
          .mapToDouble(step -> Math.pow(2, step / STEPS_PER_OCTAVE))
          .toArray();

  /** Takes sketches with the layout's hash function, and at least its buckets. */
  static KeyScale balancing(PackedSketch message, PackedSketch reply, FoldingSketch.Layout layout) {
    int size = layout.size();
    double[] sent = magnitudes(message, size);
    double[] received = magnitudes(reply, size);
    byte[] steps = new byte[size];
    for (int bucket = 0; bucket < size; bucket++) {
      double octaves = Math.log(received[bucket] / sent[bucket]) / Math.log(2) / 2;
      long step = Math.round(STEPS_PER_OCTAVE * octaves);
      steps[bucket] = (byte) Math.max(-Byte.MAX_VALUE, Math.min(Byte.MAX_VALUE, step));
    }
    return new KeyScale(CountSketch.drawFast(layout.seed(), size), steps);
  }

  /** In units of their root mean square. A light bucket's is mostly noise, so each gets a floor. */
  private static double[] magnitudes(PackedSketch sketch, int size) {
    double[] magnitudes = sketch.squaredNorms(size);
    double meanSquare = Math.max(Double.MIN_NORMAL, sketch.squaredNorm() / size);
    Arrays.setAll(magnitudes, bucket -> Math.sqrt(magnitudes[bucket] / meanSquare));
    double floor = Math.max(LIGHTEST, StatUtils.percentile(magnitudes, 50));
    Arrays.setAll(magnitudes, bucket -> magnitudes[bucket] + floor);
    return magnitudes;
  }

  /** The product of the two sketches' squared norms under these factors, as their buckets show. */
  double scaledSquaredNorms(PackedSketch message, PackedSketch reply) {
    return scaledSquaredNorm(message) * inverse().scaledSquaredNorm(reply);
  }

  private double scaledSquaredNorm(PackedSketch sketch) {
    double[] squares = sketch.squaredNorms(steps.length);
    return IntStream.range(0, steps.length)
        .mapToDouble(bucket -> squares[bucket] * Math.pow(factor(steps[bucket]), 2))
        .sum();
  }

  boolean isNone() {
    return steps.length == 0;
  }

  /** Scaled weights are not whole, and the factors take the bytes that floats leave. */
  FoldingSketch.Layout suited(FoldingSketch.Layout layout) {
    return isNone() ? layout : layout.withDoubles(layout.size());
  }

  KeyScale inverse() {
    byte[] negated = new byte[steps.length];
    for (int bucket = 0; bucket < steps.length; bucket++) {
      negated[bucket] = (byte) -steps[bucket];
    }
    return new KeyScale(hash, negated);
  }

  void multiply(long[] keys, double[] weights, int count) {
    apply(1, keys, weights, count);
  }

  void divide(long[] keys, double[] weights, int count) {
    apply(-1, keys, weights, count);
  }

  private void apply(int power, long[] keys, double[] weights, int count) {
    if (!isNone()) {
      int[] cells = new int[count];
      hash.place(keys, count, cells);
      for (int row = 0; row < count; row++) {
        weights[row] *= factor(power * steps[Cell.bucket(cells[row])]);
      }
    }
  }

  private static double factor(int step) {
    return FACTORS[step + Byte.MAX_VALUE];
  }
}
