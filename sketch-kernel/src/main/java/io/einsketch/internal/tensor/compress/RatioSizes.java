package io.einsketch.internal.tensor.compress;

import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Shares a compression ratio among the axes of a sketch. */
public final class RatioSizes {
  private RatioSizes() {}

  /** From the shortest axis to the longest, each takes an equal share of the ratio that is left. */
  public static List<Integer> of(double[] lengths, double ratio) {
    int[] sizes = new int[lengths.length];
    double remaining = ratio;
    int left = lengths.length;
    for (int axis :
        IntStream.range(0, lengths.length)
            .boxed()
            .sorted(Comparator.comparingDouble(axis -> lengths[axis]))
            .toList()) {
      double wanted = lengths[axis] / Math.pow(remaining, 1.0 / left--);
      sizes[axis] =
          (int) Math.max(1, Math.min(lengths[axis], left > 0 ? Math.ceil(wanted) : wanted));
      remaining /= lengths[axis] / sizes[axis];
    }
    return IntStream.of(sizes).boxed().toList();
  }
}
