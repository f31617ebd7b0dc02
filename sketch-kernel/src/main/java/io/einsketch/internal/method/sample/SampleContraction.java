package io.einsketch.internal.method.sample;

import io.einsketch.internal.exact.ExactContraction;
import io.einsketch.internal.exact.Factor;
import io.einsketch.internal.exact.Limits;
import io.einsketch.internal.exact.Trie;
import io.einsketch.internal.interval.Grouped;
import io.einsketch.internal.interval.SampleEstimate;
import io.einsketch.internal.method.Combinations;
import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Operand;
import io.einsketch.internal.sketch.Vectors;
import io.einsketch.internal.tensor.Rows;
import io.einsketch.internal.tensor.WeightTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The Horvitz-Thompson estimate from samples: their exact contraction, with each joined row divided
 * by its chance of being kept. That chance depends only on which of its parts are heavy, so there
 * is one contraction for each choice of the heavy or the light rows of each relation.
 */
final class SampleContraction {
  private static final int HALVINGS = 16;
  private static final int SIGNINGS = 8;

  /** Some of a relation's rows, which all had the same chance. */
  private record Stratum(Trie rows, int level) {}

  /** Abandons an estimate, one of whose contractions took too many steps. */
  private static final class TooSlow extends Exception {}

  private final List<Sample> samples;
  private final List<IndexSet> shapes;
  private final IndexSet outputs;
  private final Lottery lottery;
  private final Limits limits;
  private final double typicalWeight;
  private final ExactContraction contraction;

  /** By relation: its heavy rows, then its light ones. */
  private final List<List<Stratum>> strata = new ArrayList<>();

  private SampleContraction(List<Sample> all, IndexSet outputs, Lottery lottery, Limits limits)
      throws TooSlow {
    shapes = all.stream().map(Sample::shape).toList();
    typicalWeight = all.stream().mapToDouble(Sample::typicalWeight).reduce(1, (a, b) -> a * b);
    ExactContraction whole = contractionOf(all);
    Optional<List<Sample>> joining = joiningRows(all, whole, limits);
    samples = joining.orElse(all);
    contraction = joining.isPresent() ? contractionOf(samples) : whole;
    this.outputs = outputs;
    this.lottery = lottery;
    this.limits = limits;

    for (int relation = 0; relation < samples.size(); relation++) {
      Sample sample = samples.get(relation);
      strata.add(
          List.of(
              new Stratum(contraction.weigh(relation, sample.heavyWeights()), 0),
              new Stratum(contraction.weigh(relation, sample.lightWeights()), sample.level())));
    }
  }

  private static ExactContraction contractionOf(List<Sample> samples) {
    return new ExactContraction(
        samples.stream().map(Sample::shape).toList(), samples.stream().map(Sample::rows).toList());
  }

  /**
   * The samples without the rows that join nothing, if the joined rows are few enough to list. The
   * variance takes dozens of contractions, which then cost next to nothing.
   */
  private static Optional<List<Sample>> joiningRows(
      List<Sample> samples, ExactContraction contraction, Limits limits) throws TooSlow {
    List<Trie> units =
        IntStream.range(0, samples.size())
            .mapToObj(
                relation ->
                    contraction.weigh(
                        relation,
                        DoubleStream.generate(() -> 1)
                            .limit(samples.get(relation).packed().size())
                            .toArray()))
            .toList();
    WeightTable count = new WeightTable(0);
    if (!contraction.addTo(count, IndexSet.EMPTY, units, 1, limits)) {
      throw new TooSlow();
    }
    IndexSet all = IndexSet.unionOf(samples.stream().map(Sample::shape));
    WeightTable joined = new WeightTable(all.size());
    boolean few =
        Vectors.sum(count.rows().weights(), count.rows().size())
            <= samples.stream().mapToInt(sample -> sample.packed().size()).max().orElseThrow();
    return few
            && contraction.addTo(joined, all, units, 1, new Limits(limits.steps(), Long.MAX_VALUE))
        ? Optional.of(
            samples.stream()
                .map(
                    sample ->
                        sample.within(
                            WeightTable.of(joined.rows().view(all.positionsOf(sample.shape())))))
                .toList())
        : Optional.empty();
  }

  /** Samples that need too many steps are thinned. */
  static Grouped<SampleEstimate> estimate(
      List<Sample> samples, IndexSet outputs, Lottery lottery, Limits limits) {
    try {
      return samples.stream().allMatch(sample -> sample.level() == 0)
          ? exactly(samples, outputs, limits)
          : new SampleContraction(samples, outputs, lottery, limits).estimate();
    } catch (TooSlow e) {
      return estimate(
          samples.stream().map(sample -> sample.thinned(lottery)).toList(),
          outputs,
          lottery,
          limits);
    }
  }

  private static Grouped<SampleEstimate> exactly(
      List<Sample> samples, IndexSet outputs, Limits limits) throws TooSlow {
    List<Factor> factors =
        samples.stream().map(sample -> new Factor(sample.shape(), sample.rows())).toList();
    Rows sums =
        Factor.contract(
                outputs.isEmpty() ? factors : Factor.reduce(factors, outputs, limits),
                outputs,
                limits)
            .orElseThrow(TooSlow::new);
    return new Grouped<>(
        sums, group -> SampleEstimate.exactly(sums.weights()[group]), SampleEstimate.exactly(0));
  }

  private Grouped<SampleEstimate> estimate() throws TooSlow {
    // The choice of none but heavy rows is the slowest, and the same in every halving.
    WeightTable chancy = sum(strata, levels -> Arrays.stream(levels).anyMatch(level -> level > 0));
    Rows groups =
        sum(strata, levels -> Arrays.stream(levels).allMatch(level -> level == 0))
            .merge(chancy)
            .rows();
    double[] seen = seenVariance(groups, chancy.weightsOf(groups));
    double[] unseen = unseenVariance(groups);
    boolean acyclic =
        Network.of(
                shapes.stream()
                    .map(shape -> new Operand("", shape.stream().boxed().toList()))
                    .toList())
            .isAcyclic();
    double chance = Lottery.chance(shapes, samples.stream().mapToInt(Sample::level).toArray());
    double typicalHit = typicalWeight / chance;
    // In a cycle, halving already overstates the variance up to threefold, so the two are not
    // added.
    return new Grouped<>(
        groups,
        group ->
            new SampleEstimate(
                groups.weights()[group],
                acyclic ? seen[group] + unseen[group] : Math.max(seen[group], unseen[group]),
                HALVINGS,
                chance,
                typicalHit),
        new SampleEstimate(0, 0, HALVINGS, chance, typicalHit));
  }

  /** Halving the light rows once more adds at least as much variance as all the levels so far. */
  private double[] seenVariance(Rows groups, double[] chancy) throws TooSlow {
    double[] variance = new double[groups.size()];
    for (int replicate = 0; replicate < HALVINGS; replicate++) {
      List<List<Stratum>> halved = new ArrayList<>(strata);
      for (int relation = 0; relation < samples.size(); relation++) {
        Sample sample = samples.get(relation);
        if (sample.level() > 0) {
          Trie light =
              contraction.weigh(
                  relation, sample.halvedLightWeights(lottery.branch("halving", replicate)));
          halved.set(
              relation,
              List.of(strata.get(relation).get(0), new Stratum(light, sample.level() + 1)));
        }
      }
      double[] again =
          sum(halved, levels -> Arrays.stream(levels).anyMatch(level -> level > 0))
              .weightsOf(groups);
      Arrays.setAll(
          variance,
          group -> variance[group] + Math.pow(again[group] - chancy[group], 2) / HALVINGS);
    }
    return variance;
  }

  /**
   * A sample often holds none of the few heaviest light rows, and then cannot show what they add.
   * The lesser half of the heavy rows resembles them, so this is the variance that those would have
   * if they had been sampled too. Random signs turn their sum into their sum of squares.
   */
  private double[] unseenVariance(Rows groups) throws TooSlow {
    double[] variance = new double[groups.size()];
    for (int relation = 0; relation < samples.size(); relation++) {
      Sample sample = samples.get(relation);
      double odds = Math.scalb(1.0, sample.level()) - 1;
      for (int replicate = 0; sample.heavy() > 0 && replicate < SIGNINGS; replicate++) {
        List<List<Stratum>> signed = new ArrayList<>(strata);
        Trie border =
            contraction.weigh(
                relation, sample.signedBorderWeights(lottery.branch("signing", replicate)));
        signed.set(relation, List.of(new Stratum(border, 0)));
        double[] sums = sum(signed, levels -> true).weightsOf(groups);
        Arrays.setAll(
            variance, group -> variance[group] + odds * sums[group] * sums[group] / SIGNINGS);
      }
    }
    return variance;
  }

  /** Sums over the choices of one stratum per relation whose levels pass a test. */
  private WeightTable sum(List<List<Stratum>> options, Predicate<int[]> wanted) throws TooSlow {
    WeightTable sums = new WeightTable(outputs.size());
    for (List<Stratum> choice :
        Combinations.of(
            options.stream()
                .map(own -> own.stream().filter(stratum -> !stratum.rows.isEmpty()).toList())
                .toList())) {
      int[] levels = choice.stream().mapToInt(Stratum::level).toArray();
      if (wanted.test(levels)
          && !contraction.addTo(
              sums,
              outputs,
              choice.stream().map(Stratum::rows).toList(),
              1 / Lottery.chance(shapes, levels),
              limits)) {
        throw new TooSlow();
      }
    }
    return sums;
  }
}
