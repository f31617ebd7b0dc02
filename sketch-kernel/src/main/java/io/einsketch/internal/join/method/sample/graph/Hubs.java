package io.einsketch.internal.join.method.sample.graph;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.function.DoublePredicate;

/**
 * Plans a sample that favours hubs, from one that does not. An edge's chance grows with the lesser
 * degree of its ends, which bounds its triangles.
 */
final class Hubs {
  /**
   * Tosses thin the edges by up to so many bits. Beyond that, too few cycles would survive them.
   */
  private static final int TOSS_BITS = 3;

  /** The share of the capacity to aim at, since an overflow halves the sample. */
  private static final double FILL = 0.9;

  private Hubs() {}

  static Colouring favouring(ColourPass.Kept even, Seed seed, int capacity, boolean weighted) {
    Rows sample = even.edges();
    double colours = Math.scalb(1.0, even.level());
    double mean =
        Arrays.stream(sample.weights(), 0, sample.size()).map(Math::abs).average().orElse(1);
    WeightTable degrees = new WeightTable(1);
    addEnds(degrees, sample, 1 / mean);
    addEnds(degrees, even.heaviest(), 1 / mean / colours);

    double[] lesser = degrees.weightsOf(sample.view(new int[] {0}));
    double[] other = degrees.weightsOf(sample.view(new int[] {1}));
    Arrays.setAll(lesser, row -> Math.min(lesser[row], other[row]));
    // No edge falls far below the average chance, since the cycles may lie away from the hubs.
    double ordinary = Math.max(1, Arrays.stream(lesser).average().orElse(0) / 2);

    double ordinaryWeight = weighted ? mean : Double.POSITIVE_INFINITY;
    // A sampled edge stands for itself, and for others that added nothing to their ends' degrees.
    double[] own = new double[sample.size()];
    double[] unseen = new double[sample.size()];
    for (int row = 0; row < own.length; row++) {
      double weight = Math.abs(sample.weights()[row]);
      double factor = Math.max(1, weight / ordinaryWeight);
      own[row] = Math.scalb(factor, Grades.forRatio(lesser[row] / ordinary));
      unseen[row] = Math.scalb(factor, Grades.forRatio((lesser[row] - weight / mean) / ordinary));
    }
    double bits =
        leastBits(
            tried -> kept(own, tried) + (colours - 1) * kept(unseen, tried) <= FILL * capacity);
    int level = Math.max(0, (int) Math.ceil(bits) - TOSS_BITS);
    return new Colouring(
        seed,
        Grades.of(degrees.rows(), ordinary, seed),
        level,
        Math.pow(2, level - bits),
        ordinaryWeight);
  }

  private static void addEnds(WeightTable nodes, Rows edges, double factor) {
    edges.forEachBatch(
        batch -> {
          Arrays.setAll(batch.weights(), row -> factor * Math.abs(batch.weights()[row]));
          nodes.add(batch.view(new int[] {0}));
          nodes.add(batch.view(new int[] {1}));
        });
  }

  private static double leastBits(DoublePredicate fits) {
    double low = 0;
    double high = Colouring.MAX_LEVEL;
    while (high - low > 1.0 / 32) {
      double middle = (low + high) / 2;
      if (fits.test(middle)) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return high;
  }

  /** How many edges are expected, if an ordinary one has the chance 2^-bits. */
  private static double kept(double[] importances, double bits) {
    double chance = Math.pow(2, -bits);
    double kept = 0;
    for (double importance : importances) {
      kept += Math.min(1, importance * chance);
    }
    return kept;
  }
}
