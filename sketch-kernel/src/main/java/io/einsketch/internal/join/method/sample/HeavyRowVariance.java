package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * A row whose values are all heavy may make much of a join, and a sample without it shows no sign
 * of that. It does show the heavy values, through their other rows. This is the variance that such
 * rows would cause if a relation's columns were independent of each other.
 */
final class HeavyRowVariance {
  private HeavyRowVariance() {}

  /** For one of the samples, over the squared estimate. */
  static double of(Sample own, List<Sample> samples, List<LeafSketch> leaves) {
    if (own.level() == 0) {
      return 0;
    }
    Rows rows = own.rows();
    double[] weights = Arrays.stream(rows.weights()).map(Math::abs).toArray();
    double mass = Vectors.sum(weights, weights.length);
    double[] joined = weights.clone();
    double expected = mass;
    double variance = 1 / Sample.chance(List.of(own)) - 1;
    for (IndexSet index : own.shape().stream().mapToObj(IndexSet::of).toList()) {
      Rows keys = rows.view(own.shape().positionsOf(index));
      Arrays.fill(keys.weights(), 1);
      weighByPartners(index, keys, samples.stream().filter(other -> !other.equals(own)), leaves);
      Arrays.setAll(keys.weights(), row -> Math.abs(keys.weights()[row]));
      Vectors.multiplyBy(joined, keys.weights(), joined.length);
      Vectors.multiplyBy(keys.weights(), weights, weights.length);
      expected *= Vectors.sum(keys.weights(), keys.size()) / mass;
      variance *= chanceOfEqualKeys(keys);
    }
    // Without those rows, the estimate falls short of what independent columns would give.
    double seen = Vectors.sum(joined, joined.length);
    return seen > 0 ? variance * Math.pow(Math.max(1, expected / seen), 2) : 0;
  }

  /** By the relations that share the index, and by the leaves of those. */
  private static void weighByPartners(
      IndexSet index, Rows keys, Stream<Sample> others, List<LeafSketch> leaves) {
    leaves.forEach(leaf -> leaf.weigh(index, keys));
    for (Sample other : others.filter(sample -> sample.shape().containsAll(index)).toList()) {
      Rows theirs = other.rows();
      leaves.stream()
          .filter(leaf -> !leaf.index().equals(index))
          .forEach(leaf -> leaf.weigh(other.shape(), theirs));
      WeightTable.of(theirs.view(other.shape().positionsOf(index)))
          .multiply(keys.column(0), keys.weights(), keys.size());
    }
  }

  /** That two draws by weight give different rows with one key. */
  private static double chanceOfEqualKeys(Rows keys) {
    Rows totals = WeightTable.of(keys).rows();
    totals.trim();
    double pairs = Vectors.squaredNorm(totals.weights()) - Vectors.squaredNorm(keys.weights());
    return pairs > 0 ? pairs / Math.pow(Vectors.sum(keys.weights(), keys.size()), 2) : 0;
  }
}
