package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.PackedRows;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.exact.Factor;
import io.einsketch.internal.join.method.factored.ExactMessage;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The rows kept of one relation, with a column per index of its shape.
 *
 * @param heavy how many of the rows, from the first, were kept for their importance, greatest first
 * @param core how many of those are in the more important half
 * @param level the others were kept by their hashes at this level; at level 0 nothing was left out
 * @param surplus from 1 to 2: the threshold on the hashes over the level's. Is 1 with heavy rows
 */
record Sample(IndexSet shape, PackedRows packed, int heavy, int core, int level, double surplus) {
  static Sample of(IndexSet shape, Rows rows, int heavy, int level) {
    return new Sample(shape, PackedRows.of(rows), heavy, heavy / 2, level, 1);
  }

  static Sample whole(IndexSet shape, Rows rows) {
    return of(shape, rows, 0, 0);
  }

  /**
   * Whether it left rows out, and kept too few to show what those are like: half of it has fewer
   * rows than its variance has degrees of freedom.
   */
  boolean isTooSmallToJudge() {
    return level > 0 && packed.size() < 2 * SampleContraction.HALVINGS;
  }

  Rows rows() {
    return packed.unpack();
  }

  Factor factor() {
    return new Factor(shape, rows());
  }

  /** Without the rows that a table lacks. */
  Sample within(WeightTable table) {
    Rows rows = rows();
    double[] present = table.weightsOf(rows);
    IntPredicate kept = row -> present[row] != 0;
    return new Sample(
        shape,
        PackedRows.of(rows.where(kept)),
        (int) IntStream.range(0, heavy).filter(kept).count(),
        (int) IntStream.range(0, core).filter(kept).count(),
        level,
        surplus);
  }

  /** The least chance that a joined row had of being kept. */
  static double chance(List<Sample> samples) {
    return surplus(samples)
        * SamplingHash.chance(
            samples.stream().map(Sample::shape).toList(),
            samples.stream().mapToInt(Sample::level).toArray());
  }

  static double surplus(List<Sample> samples) {
    return samples.stream().mapToDouble(Sample::surplus).reduce(1, (a, b) -> a * b);
  }

  /**
   * Where some hashes follow from others, as round a cycle, the chance is known only for whole
   * levels. The samples then give up their surplus.
   */
  static List<Sample> withKnownChance(List<Sample> samples, SamplingHash samplingHash) {
    List<IndexSet> shapes =
        samples.stream().filter(sample -> sample.level > 0).map(Sample::shape).toList();
    return SamplingHash.areIndependent(shapes)
        ? samples
        : samples.stream()
            .map(one -> one.surplus > 1 ? one.cutTo(0, one.level, samplingHash) : one)
            .toList();
  }

  /** About a quarter of this sample. */
  Sample thinned(SamplingHash samplingHash) {
    return cutTo(heavy / 4, Math.min(level + 2, SamplingHash.MAX_LEVEL), samplingHash);
  }

  /** Takes its rows with other weights. Unless some are heavy, those of weight zero may be gone. */
  Sample reweighed(Rows rows) {
    return new Sample(shape, PackedRows.of(rows), heavy, core, level, surplus);
  }

  private Sample cutTo(int fewer, int stricter, SamplingHash samplingHash) {
    Rows rows = rows();
    long[] hashes = samplingHash.hashes(shape, rows);
    return new Sample(
        shape,
        PackedRows.of(rows.where(row -> row < fewer || SamplingHash.isKept(hashes[row], stricter))),
        fewer,
        fewer / 2,
        stricter,
        1);
  }

  /** The weights, with zero for the light rows. */
  double[] heavyWeights() {
    double[] weights = rows().weights();
    Arrays.fill(weights, heavy, weights.length, 0);
    return weights;
  }

  double[] lightWeights() {
    double[] weights = rows().weights();
    Arrays.fill(weights, 0, heavy, 0);
    return weights;
  }

  /** Those of the light rows that win a toss of the coins. */
  double[] halvedLightWeights(SamplingHash coins) {
    double[] weights = lightWeights();
    long[] hashes = coins.hashes(shape, rows());
    Arrays.setAll(weights, row -> SamplingHash.isKept(hashes[row], 1) ? weights[row] : 0);
    return weights;
  }

  /** Zeros, but for the lesser half of the heavy rows, whose weights get random signs. */
  double[] signedBorderWeights(SamplingHash coins) {
    Rows rows = rows();
    double[] weights = new double[rows.size()];
    long[] hashes = coins.hashes(shape, rows);
    for (int row = core; row < heavy; row++) {
      weights[row] =
          SamplingHash.isKept(hashes[row], 1) ? rows.weights()[row] : -rows.weights()[row];
    }
    return weights;
  }

  /** The least magnitude of a weight that is not zero. */
  double leastWeight() {
    return Arrays.stream(rows().weights()).map(Math::abs).filter(size -> size > 0).min().orElse(0);
  }

  /** A message that drops the rows of another relation which join none of these. */
  ExactMessage filterOn(IndexSet indices) {
    Rows rows = rows();
    Rows keys = new Rows(1, rows.size());
    rows.project(List.of(shape.positionsOf(indices)), keys);
    WeightTable table = WeightTable.of(keys);
    Arrays.fill(table.rows().weights(), 1);
    return new ExactMessage(indices, table);
  }

  /**
   * The mean magnitude of the weight of the row that a unit of weight lies in, among light rows.
   */
  double typicalWeight() {
    Rows rows = rows();
    double[] light = Arrays.copyOfRange(rows.weights(), heavy, rows.size());
    double mass = Arrays.stream(light).map(Math::abs).sum();
    return mass == 0 ? 1 : Vectors.squaredNorm(light) / mass;
  }
}
