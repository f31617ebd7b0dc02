package io.einsketch.internal.join.method.sample;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.TensorSketch;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.exact.Factor;
import io.einsketch.internal.join.exact.Limits;
import io.einsketch.internal.join.interval.Evidence;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.internal.join.interval.SketchedSampleEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.TensorSketchPass;
import io.einsketch.internal.join.method.sample.SampleContraction.Keys;
import io.einsketch.internal.join.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * The summaries that {@code sample} stores, each made without a look at another relation. A leaf,
 * which is a relation with one index, leaves a count sketch. Any other leaves a {@link HashSample},
 * whose rows look up their factors in those sketches when the join is estimated.
 */
final class SeparateSamples {
  /** How many times their unpacked bytes the samples take, with their tries and replicates. */
  private static final int CONTRACTION_SPACE = 16;

  private final Network network;
  private final Budget budget;
  private final SamplingHash samplingHash;

  SeparateSamples(Network network, Budget budget) {
    this.network = network;
    this.budget = budget;
    samplingHash = SamplingHash.of(budget, IndexSet.EMPTY);
  }

  Pass<?> pass(Relation relation) {
    return isLeaf(relation) ? sketchPass(relation) : samplePass(relation);
  }

  Evidence estimate(Scanner scanner) {
    Map<Boolean, List<Relation>> byLeaf =
        network.relations().stream().collect(Collectors.partitioningBy(SeparateSamples::isLeaf));
    List<LeafSketch> leaves =
        requireNonNull(byLeaf.get(true)).stream()
            .map(
                leaf ->
                    new LeafSketch(leaf.indices(), leafHash(leaf), scanner.scan(sketchPass(leaf))))
            .toList();
    List<Sample> samples =
        within(
            scanner.heap().taskBytes(),
            requireNonNull(byLeaf.get(false)).stream()
                .map(inner -> scanner.scan(samplePass(inner)).toSample())
                .toList());
    // Heavy keys are allowed for below.
    Keys keys = samples.stream().anyMatch(Sample::isTooSmallToJudge) ? Keys.UNKNOWN : Keys.EVEN;
    SampleEstimate drawn =
        SampleContraction.estimate(
                weighed(samples, leaves),
                new SampleContraction.Task(IndexSet.EMPTY, samplingHash, budget.limits(), keys))
            .whole();
    double variance = 0;
    for (LeafSketch leaf : leaves) {
      List<LeafSketch> others = leaves.stream().filter(other -> !other.equals(leaf)).toList();
      variance +=
          CountSketch.productVariance(
              leaf.counters().squaredNorm(),
              squaredNormBy(leaf.index(), weighed(samples, others)),
              drawn.value(),
              leaf.hash().size());
    }
    double unseen =
        samples.stream().mapToDouble(own -> HeavyRowVariance.of(own, samples, leaves)).sum();
    return new SketchedSampleEstimate(drawn.withShareOfAtLeast(Math.sqrt(unseen)), variance);
  }

  /** Thins the samples until there is the memory to contract them. */
  private List<Sample> within(long heapBytes, List<Sample> samples) {
    long unpacked =
        samples.stream()
            .mapToLong(one -> one.packed().size() * Rows.rowBytes(one.shape().size()))
            .sum();
    return CONTRACTION_SPACE * unpacked <= heapBytes
        ? Sample.withKnownChance(samples, samplingHash)
        : within(heapBytes, samples.stream().map(one -> one.thinned(samplingHash)).toList());
  }

  static boolean isLeaf(Relation relation) {
    return relation.indices().size() == 1;
  }

  /** One row of all the counters, since the samples show its variance. */
  private CountSketch leafHash(Relation leaf) {
    return CountSketch.drawFast(budget.seed().child(0).child(leaf.id()), budget.widened().size());
  }

  private TensorSketchPass sketchPass(Relation leaf) {
    return new TensorSketchPass(
        leaf,
        List.of(leaf.indices()),
        List.of(new TensorSketch(List.of(leafHash(leaf)))),
        budget.widened());
  }

  private HashSamplePass samplePass(Relation inner) {
    return new HashSamplePass(
        new SamplerInput(inner, inner.indices(), List.of()),
        new HashSample.Layout(
            inner.indices(), samplingHash, budget.bytes(), HashSample.STORED_UNPACKED_SHARE));
  }

  /** Each leaf weighs the first sample that has its index. */
  private static List<Sample> weighed(List<Sample> samples, List<LeafSketch> leaves) {
    List<Sample> weighed = new ArrayList<>();
    IndexSet taken = IndexSet.EMPTY;
    for (Sample sample : samples) {
      IndexSet own = sample.shape().minus(taken);
      Rows rows = sample.rows();
      leaves.stream()
          .filter(leaf -> own.containsAll(leaf.index()))
          .forEach(leaf -> leaf.weigh(sample.shape(), rows));
      rows.dropZeros();
      weighed.add(sample.reweighed(rows));
      taken = taken.union(own);
    }
    return weighed;
  }

  /** Of the samples' join, scaled up and summed by one index. */
  private double squaredNormBy(IndexSet index, List<Sample> samples) {
    Limits limits = new Limits(budget.limits().steps(), Long.MAX_VALUE);
    List<Factor> factors = samples.stream().map(Sample::factor).toList();
    Optional<Rows> sums = Factor.contract(Factor.reduce(factors, index, limits), index, limits);
    if (sums.isEmpty()) {
      return squaredNormBy(index, samples.stream().map(one -> one.thinned(samplingHash)).toList());
    }
    sums.get().trim();
    return Vectors.squaredNorm(sums.get().weights()) / Math.pow(Sample.chance(samples), 2);
  }
}
