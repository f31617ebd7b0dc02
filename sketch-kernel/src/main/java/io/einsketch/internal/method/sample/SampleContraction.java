package io.einsketch.internal.method.sample;

import io.einsketch.internal.exact.ExactContraction;
import io.einsketch.internal.interval.SampleEstimate;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Operand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * The Horvitz-Thompson estimate from samples: their exact contraction, with each joined row divided
 * by its chance of being kept. That chance depends only on which of its parts are heavy, so there
 * is one contraction for each choice of the heavy or the light rows of each relation.
 */
final class SampleContraction {
  private static final int HALVINGS = 16;
  private static final int SIGNINGS = 8;

  /** A few seconds of work for one contraction. Samples that need more are thinned. */
  private static final long MAX_STEPS = 400_000_000;

  private final List<Sample> samples;
  private final List<IndexSet> shapes;
  private final ExactContraction contraction;
  private final long maxSteps;

  private SampleContraction(List<Sample> samples, long maxSteps) {
    this.samples = samples;
    this.maxSteps = maxSteps;
    shapes = samples.stream().map(Sample::shape).toList();
    contraction = new ExactContraction(shapes, samples.stream().map(Sample::rows).toList());
  }

  static SampleEstimate estimate(List<Sample> samples, Lottery lottery) {
    return estimate(samples, lottery, MAX_STEPS);
  }

  static SampleEstimate estimate(List<Sample> samples, Lottery lottery, long maxSteps) {
    return new SampleContraction(samples, maxSteps)
        .estimate(lottery)
        .orElseGet(
            () ->
                estimate(
                    samples.stream().map(sample -> sample.thinned(lottery)).toList(),
                    lottery,
                    maxSteps));
  }

  private Optional<SampleEstimate> estimate(Lottery lottery) {
    double value = scaledSum(weights(), 0);
    if (Double.isNaN(value)) {
      return Optional.empty();
    }
    double chance = Lottery.chance(shapes, samples.stream().mapToInt(Sample::level).toArray());
    double variance = chance == 1 ? 0 : variance(value, lottery);
    double typicalHit =
        samples.stream().mapToDouble(Sample::typicalWeight).reduce(1 / chance, (a, b) -> a * b);
    return Double.isNaN(variance)
        ? Optional.empty()
        : Optional.of(new SampleEstimate(value, variance, HALVINGS, chance, typicalHit));
  }

  /**
   * In a cycle, halving already overstates the variance up to threefold, so the two are not added.
   */
  private double variance(double value, Lottery lottery) {
    double seen = seenVariance(value, lottery);
    double unseen = unseenVariance(lottery);
    Network network =
        Network.of(
            shapes.stream()
                .map(shape -> new Operand("", shape.stream().boxed().toList()))
                .toList());
    return network.isAcyclic() ? seen + unseen : Math.max(seen, unseen);
  }

  /** Halving the light rows once more adds at least as much variance as all the levels so far. */
  private double seenVariance(double value, Lottery lottery) {
    double variance = 0;
    for (int replicate = 0; replicate < HALVINGS; replicate++) {
      Lottery coins = lottery.branch("halving", replicate);
      double change =
          scaledSum(samples.stream().map(sample -> sample.halvedWeights(coins)).toList(), 1)
              - value;
      variance += change * change / HALVINGS;
    }
    return variance;
  }

  /**
   * A sample often holds none of the few heaviest light rows, and then cannot show what they add.
   * The lesser half of the heavy rows resembles them, so this is the variance that those would have
   * if they had been sampled too. Random signs turn their sum into their sum of squares.
   */
  private double unseenVariance(Lottery lottery) {
    double variance = 0;
    for (int relation = 0; relation < samples.size(); relation++) {
      Sample sample = samples.get(relation);
      for (int replicate = 0; sample.heavy() > 0 && replicate < SIGNINGS; replicate++) {
        List<double[]> weights = weights();
        weights.set(relation, sample.signedBorderWeights(lottery.branch("signing", replicate)));
        double sum = scaledSum(weights, 0);
        variance += (Math.scalb(1.0, sample.level()) - 1) * sum * sum / SIGNINGS;
      }
    }
    return variance;
  }

  private List<double[]> weights() {
    return samples.stream()
        .map(sample -> sample.rows().weights())
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** NaN if a contraction takes too many steps. */
  private double scaledSum(List<double[]> weights, int extraLevels) {
    return overStrata(0, new ArrayList<>(weights), new int[samples.size()], extraLevels);
  }

  /** Chooses a stratum for each relation from the given one on, and sums over the choices. */
  private double overStrata(int relation, List<double[]> weights, int[] levels, int extraLevels) {
    if (relation > 0 && Arrays.stream(weights.get(relation - 1)).allMatch(weight -> weight == 0)) {
      return 0;
    }
    if (relation == samples.size()) {
      return contraction.sum(weights, maxSteps).orElse(Double.NaN) / Lottery.chance(shapes, levels);
    }
    Sample sample = samples.get(relation);
    double[] all = weights.get(relation);
    double sum = 0;
    if (sample.heavy() > 0) {
      weights.set(relation, zeroed(all, sample.heavy(), all.length));
      levels[relation] = 0;
      sum = overStrata(relation + 1, weights, levels, extraLevels);
    }
    if (!Double.isNaN(sum)) {
      weights.set(relation, zeroed(all, 0, sample.heavy()));
      levels[relation] = sample.level() == 0 ? 0 : sample.level() + extraLevels;
      sum += overStrata(relation + 1, weights, levels, extraLevels);
    }
    weights.set(relation, all);
    return sum;
  }

  private static double[] zeroed(double[] weights, int from, int to) {
    double[] copy = weights.clone();
    Arrays.fill(copy, from, to, 0);
    return copy;
  }
}
