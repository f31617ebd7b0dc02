package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.exact.ExactContraction;
import io.einsketch.internal.join.exact.Factor;
import io.einsketch.internal.join.exact.Limits;
import io.einsketch.internal.join.exact.Trie;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.internal.join.interval.SampleEstimate.Skew;
import io.einsketch.internal.join.method.CartesianProduct;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The Horvitz-Thompson estimate from samples: their exact contraction, with each joined row divided
 * by its chance of being kept. That chance depends only on which of its parts are heavy, so there
 * is one contraction for each choice of the heavy or the light rows of each relation.
 */
final class SampleContraction {
  static final int HALVINGS = 16;
  private static final int SIGNINGS = 8;

  /** Replicates that run at once. Each has its own copy of the samples' tries. */
  private static final int AT_ONCE = 4;

  /** What to make of the samples. */
  record Task(IndexSet outputs, SamplingHash samplingHash, Limits limits, Keys keys) {}

  /** What the light rows that the samples left out may be like. */
  enum Keys {
    /** None matters much more than the rows that were kept. */
    EVEN,
    /** Some may, through heavy keys of other relations. */
    SKEWED,
    /** The samples are too small to tell. */
    UNKNOWN
  }

  /** Some of a relation's rows, which all had the same chance. */
  private record Stratum(Trie rows, int level) {}

  /** Abandons an estimate, one of whose contractions took too many steps. */
  private static final class TooSlow extends RuntimeException {}

  private final Task task;
  private final List<Sample> samples;
  private final List<IndexSet> shapes;
  private final double typicalWeight;

  /** That of a joined row with light keys. A relation that is whole has its heavy keys mixed in. */
  private final double lightWeight;

  private final ExactContraction contraction;

  /** By relation: its heavy rows, then its light ones. */
  private final List<List<Stratum>> strata;

  private SampleContraction(List<Sample> all, Task task) {
    this.task = task;
    shapes = all.stream().map(Sample::shape).toList();
    typicalWeight = all.stream().mapToDouble(Sample::typicalWeight).reduce(1, (a, b) -> a * b);
    lightWeight =
        all.stream()
            .mapToDouble(one -> one.level() > 0 ? one.typicalWeight() : one.leastWeight())
            .reduce(1, (a, b) -> a * b);
    ExactContraction whole = new ExactContraction(factors(all));
    Optional<List<Sample>> joining = areWhole(all) ? Optional.empty() : joiningRows(all, whole);
    samples = joining.orElse(all);
    contraction = joining.isPresent() ? new ExactContraction(factors(samples)) : whole;
    strata = strata(weight -> weight);
  }

  private List<List<Stratum>> strata(DoubleUnaryOperator change) {
    List<List<Stratum>> all = new ArrayList<>();
    for (int relation = 0; relation < samples.size(); relation++) {
      Sample sample = samples.get(relation);
      double[] heavy = Arrays.stream(sample.heavyWeights()).map(change).toArray();
      double[] light = Arrays.stream(sample.lightWeights()).map(change).toArray();
      all.add(
          List.of(
              new Stratum(contraction.weigh(relation, heavy), 0),
              new Stratum(contraction.weigh(relation, light), sample.level())));
    }
    return all;
  }

  /** Samples that need too many steps are thinned. */
  static Grouped<SampleEstimate> estimate(List<Sample> samples, Task task) {
    try {
      if (areWhole(samples) && !task.outputs.isEmpty()) {
        return Grouped.exactly(
            Factor.contract(
                    Factor.reduce(factors(samples), task.outputs, task.limits),
                    task.outputs,
                    task.limits)
                .orElseThrow(TooSlow::new));
      }
      return new SampleContraction(Sample.withKnownChance(samples, task.samplingHash), task)
          .estimate();
    } catch (TooSlow e) {
      return estimate(
          samples.stream().map(sample -> sample.thinned(task.samplingHash)).toList(), task);
    }
  }

  private static boolean areWhole(List<Sample> samples) {
    return samples.stream().allMatch(sample -> sample.level() == 0);
  }

  private static List<Factor> factors(List<Sample> samples) {
    return samples.stream().map(Sample::factor).toList();
  }

  /**
   * The samples without the rows that join nothing, if the joined rows are few enough to list. The
   * variance takes dozens of contractions, which then cost next to nothing.
   */
  private Optional<List<Sample>> joiningRows(List<Sample> all, ExactContraction plain) {
    List<Trie> units =
        IntStream.range(0, all.size())
            .mapToObj(
                relation -> plain.weigh(relation, Vectors.ones(all.get(relation).packed().size())))
            .toList();
    WeightTable count = new WeightTable(0);
    if (!plain.addTo(count, IndexSet.EMPTY, units, 1, task.limits)) {
      throw new TooSlow();
    }
    IndexSet indices = IndexSet.unionOf(shapes.stream());
    WeightTable joined = new WeightTable(indices.size());
    boolean few =
        Vectors.sum(count.rows().weights(), count.rows().size())
            <= all.stream().mapToInt(sample -> sample.packed().size()).max().orElseThrow();
    return few
            && plain.addTo(
                joined, indices, units, 1, new Limits(task.limits.steps(), Long.MAX_VALUE))
        ? Optional.of(
            all.stream()
                .map(
                    sample ->
                        sample.within(
                            WeightTable.of(
                                joined.rows().view(indices.positionsOf(sample.shape())))))
                .toList())
        : Optional.empty();
  }

  private Grouped<SampleEstimate> estimate() {
    // The choice of none but heavy rows is the slowest, and the same in every halving.
    WeightTable chancy = sum(strata, SampleContraction::isChancy);
    Rows groups = sum(strata, levels -> !isChancy(levels)).merge(chancy).rows();
    if (areWhole(samples)) {
      return Grouped.exactly(groups);
    }
    double[] drawn = chancy.weightsOf(groups);
    double[] variances = variances(groups, drawn);
    double chance = Sample.chance(samples);
    double typicalHit = typicalWeight / chance;
    // A small group or a skewed join may have met little but heavy rows, which show nothing of the
    // rare hits that it missed.
    double wholeJoinsHit = task.keys == Keys.EVEN ? 0 : lightWeight / chance;
    double least = Math.pow(task.outputs.isEmpty() ? wholeJoinsHit : typicalHit, 2);
    double[] magnitudes = magnitudes(groups);
    double whole = Vectors.sum(magnitudes, groups.size());
    double share =
        switch (task.keys) {
          case EVEN -> 0;
          case SKEWED ->
              whole > 0 ? Math.sqrt(variances[groups.size()]) / whole : Double.POSITIVE_INFINITY;
          case UNKNOWN -> Double.POSITIVE_INFINITY;
        };
    return new Grouped<>(
        groups,
        group ->
            new SampleEstimate(
                groups.weights()[group],
                groups.weights()[group] - drawn[group],
                Math.max(least, variances[group]),
                HALVINGS,
                chance,
                typicalHit,
                new Skew(share, magnitudes[group])),
        new SampleEstimate(0, 0, 0, HALVINGS, chance, typicalHit, new Skew(share, 0)));
  }

  /** Of each group, and then of their total. */
  private double[] variances(Rows groups, double[] drawn) {
    double[] seen = seenVariance(groups, drawn);
    double[] unseen = unseenVariance(groups);
    boolean acyclic =
        Network.of(
                shapes.stream()
                    .map(shape -> new Operand("", shape.stream().boxed().toList()))
                    .toList())
            .isAcyclic();
    // In a cycle, halving already overstates the variance up to threefold, so the two are not
    // added.
    Arrays.setAll(
        seen,
        group -> acyclic ? seen[group] + unseen[group] : Math.max(seen[group], unseen[group]));
    return seen;
  }

  /** The groups' values, had no weight been negative. */
  private double[] magnitudes(Rows groups) {
    if (samples.stream()
        .allMatch(one -> Arrays.stream(one.rows().weights()).allMatch(weight -> weight >= 0))) {
      return groups.weights();
    }
    return sum(strata(Math::abs), levels -> true).weightsOf(groups);
  }

  private static boolean isChancy(int[] levels) {
    return Arrays.stream(levels).anyMatch(level -> level > 0);
  }

  /** Halving the light rows once more adds at least as much variance as all the levels so far. */
  private double[] seenVariance(Rows groups, double[] chancy) {
    return meanSquares(
        HALVINGS,
        groups.size(),
        replicate -> {
          List<List<Stratum>> halved = new ArrayList<>(strata);
          for (int relation = 0; relation < samples.size(); relation++) {
            Sample sample = samples.get(relation);
            if (sample.level() > 0) {
              double[] light =
                  sample.halvedLightWeights(task.samplingHash.branch("halving", replicate));
              halved.set(
                  relation,
                  List.of(
                      strata.get(relation).get(0),
                      new Stratum(contraction.weigh(relation, light), sample.level() + 1)));
            }
          }
          double[] change = sum(halved, SampleContraction::isChancy).weightsOf(groups);
          Arrays.setAll(change, group -> change[group] - chancy[group]);
          return change;
        });
  }

  /**
   * A sample often holds none of the few heaviest light rows, and then cannot show what they add.
   * The lesser half of the heavy rows resembles them, so this is the variance that those would have
   * if they had been sampled too. Random signs turn their sum into their sum of squares.
   */
  private double[] unseenVariance(Rows groups) {
    double[] variance = new double[groups.size() + 1];
    IntStream.range(0, samples.size())
        .filter(relation -> samples.get(relation).heavy() > 0)
        .forEach(
            relation -> {
              Sample sample = samples.get(relation);
              double[] squares =
                  meanSquares(
                      SIGNINGS,
                      groups.size(),
                      replicate -> {
                        List<List<Stratum>> signed = new ArrayList<>(strata);
                        signed.set(
                            relation,
                            List.of(
                                new Stratum(
                                    contraction.weigh(
                                        relation,
                                        sample.signedBorderWeights(
                                            task.samplingHash.branch("signing", replicate))),
                                    0)));
                        return sum(signed, levels -> true).weightsOf(groups);
                      });
              Arrays.setAll(
                  variance,
                  group ->
                      variance[group] + (Math.scalb(1.0, sample.level()) - 1) * squares[group]);
            });
    return variance;
  }

  /** Of each group, and then of their total. */
  private static double[] meanSquares(int replicates, int groups, IntFunction<double[]> replicate) {
    double[] means = new double[groups + 1];
    for (int first = 0; first < replicates; first += AT_ONCE) {
      for (double[] values :
          IntStream.range(first, first + AT_ONCE).parallel().mapToObj(replicate).toList()) {
        double[] all = Arrays.copyOf(values, groups + 1);
        all[groups] = Vectors.sum(values, groups);
        Arrays.setAll(means, group -> means[group] + all[group] * all[group] / replicates);
      }
    }
    return means;
  }

  /** Sums over the choices of one stratum per relation whose levels pass a test. */
  private WeightTable sum(List<List<Stratum>> options, Predicate<int[]> wanted) {
    WeightTable sums = new WeightTable(task.outputs.size());
    for (List<Stratum> choice :
        CartesianProduct.of(
            options.stream()
                .map(own -> own.stream().filter(stratum -> !stratum.rows.isEmpty()).toList())
                .toList())) {
      int[] levels = choice.stream().mapToInt(Stratum::level).toArray();
      if (wanted.test(levels)
          && !contraction.addTo(
              sums,
              task.outputs,
              choice.stream().map(Stratum::rows).toList(),
              1 / SamplingHash.chance(shapes, levels) / Sample.surplus(samples),
              task.limits)) {
        throw new TooSlow();
      }
    }
    return sums;
  }
}
