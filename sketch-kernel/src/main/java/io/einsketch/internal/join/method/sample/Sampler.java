package io.einsketch.internal.join.method.sample;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.factored.ExactMessage;
import io.einsketch.internal.join.method.factored.Remainder;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.TableOrSketch;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Samples the relations of a remainder in turn. Each keeps only the rows that join what was kept
 * before it, which often lets a large relation fit whole.
 */
public final class Sampler {
  /** The contractions double with each relation that has heavy rows. */
  private static final int MAX_STRATIFIED = 5;

  private final Remainder remainder;
  private final Network network;
  private final List<IndexSet> distinct;
  private final Scanner scanner;
  private final Budget budget;
  private final SamplingHash samplingHash;
  private final Map<Relation, Sample> kept = new LinkedHashMap<>();

  public Sampler(Remainder remainder, Scanner scanner, Budget budget) {
    this(remainder, List.of(), scanner, budget);
  }

  /** Takes pairs of indices whose values must differ, as {@code DistinctContraction} does. */
  public Sampler(Remainder remainder, List<IndexSet> distinct, Scanner scanner, Budget budget) {
    this.distinct = distinct;
    this.remainder = remainder;
    this.network = remainder.network();
    this.scanner = scanner;
    this.budget = budget;
    samplingHash = new SamplingHash(budget.seed().child(SamplingHash.PURPOSE), unshared(network));
  }

  private static IndexSet unshared(Network network) {
    return IndexSet.unionOf(
        network.outputs().stream()
            .filter(
                index ->
                    network.relations().stream()
                            .filter(relation -> relation.indices().contains(index))
                            .count()
                        == 1)
            .mapToObj(IndexSet::of));
  }

  /**
   * Surveys the relations, then scans again those that did not fit, and keeps for certain their
   * rows with the heaviest values. A uniform sample can miss the few rows that make most of a join.
   */
  public Grouped<SampleEstimate> run() {
    // An eighth of each relation's budget goes to its profiles.
    long rowBytes = budget.bytes() - budget.bytes() / 8;
    Map<Relation, TableOrSketch<DegreeSketch>> surveys = survey(rowBytes);
    List<Relation> overflowed =
        network.relations().stream().filter(relation -> !kept.containsKey(relation)).toList();
    if (overflowed.isEmpty()) {
      return estimate();
    }
    Map<Relation, List<Profile>> profiles = new LinkedHashMap<>();
    surveys.forEach((relation, survey) -> profiles.put(relation, survey.sketch().profiles()));
    surveys.clear();
    for (Relation relation : rounds(overflowed).stream().flatMap(List::stream).toList()) {
      boolean stratify =
          kept.values().stream().filter(sample -> sample.heavy() > 0).count() < MAX_STRATIFIED;
      List<Profile> relevant = stratify ? relevantTo(relation, profiles) : List.of();
      SamplePass pass = new SamplePass(input(relation), samplingHash, relevant, rowBytes);
      kept.put(relation, scanner.scan(pass).select());
    }
    profiles.forEach(
        (relation, own) ->
            scanner.noteHeld(
                relation,
                requireNonNull(kept.get(relation)).packed().bytes()
                    + own.stream().mapToLong(Profile::bytes).sum()));
    return estimate();
  }

  private Map<Relation, TableOrSketch<DegreeSketch>> survey(long rowBytes) {
    Map<Relation, TableOrSketch<DegreeSketch>> surveys = new LinkedHashMap<>();
    for (List<Relation> round : rounds(network.relations())) {
      List<SurveyPass> passes = new ArrayList<>();
      for (Relation relation : round) {
        SamplerInput input = input(relation);
        Seed seed = budget.seed().child("degrees").child(relation.id());
        passes.add(
            new SurveyPass(
                input,
                rowBytes,
                DegreeSketch.Layout.of(input.shape(), seed, budget.bytes() / Double.BYTES)));
      }
      List<TableOrSketch<DegreeSketch>> results = scanner.scan(passes);
      for (int position = 0; position < round.size(); position++) {
        Relation relation = round.get(position);
        surveys.put(relation, results.get(position));
        results
            .get(position)
            .table()
            .ifPresent(
                table ->
                    kept.put(
                        relation, Sample.whole(network.sharedIndices(relation), table.rows())));
      }
    }
    return surveys;
  }

  /** A row matters by its own weight, times that of its values in the other relations. */
  private List<Profile> relevantTo(Relation relation, Map<Relation, List<Profile>> profiles) {
    IndexSet shape = network.sharedIndices(relation);
    List<Profile> relevant = new ArrayList<>();
    profiles.forEach(
        (owner, own) ->
            own.stream()
                .filter(
                    profile ->
                        owner.equals(relation)
                            ? profile.key().equals(shape)
                            : shape.containsAll(profile.key()))
                .forEach(relevant::add));
    return relevant;
  }

  private SamplerInput input(Relation relation) {
    IndexSet shape = network.sharedIndices(relation);
    Stream<ExactMessage> filters =
        kept.values().stream()
            .filter(sample -> sample.shape().overlaps(shape))
            .map(sample -> sample.filterOn(sample.shape().intersection(shape)));
    return new SamplerInput(
        relation, shape, Stream.concat(remainder.messagesFor(relation).stream(), filters).toList());
  }

  private Grouped<SampleEstimate> estimate() {
    return SampleContraction.estimate(
        List.copyOf(kept.values()),
        new SampleContraction.Task(network.outputs(), distinct, samplingHash, budget.limits()));
  }

  /**
   * A cyclic core before its ears, a neighbour of what came before if there is one, and otherwise
   * small before large. Relations that tie, as in a self-join, share a round.
   */
  private List<List<Relation>> rounds(List<Relation> relations) {
    List<Relation> core = network.isAcyclic() ? relations : network.core().relations();
    boolean counted = relations.stream().allMatch(scanner::hasScanned);
    Comparator<Relation> order =
        Comparator.comparing((Relation relation) -> !core.contains(relation))
            .thenComparingDouble(
                relation ->
                    counted
                        ? (double) scanner.tally(relation).rows()
                        : scanner.expectedRows(relation));
    List<List<Relation>> rounds = new ArrayList<>();
    List<Relation> waiting = new ArrayList<>(relations);
    IndexSet reached = Relation.indicesOf(kept.keySet());
    while (!waiting.isEmpty()) {
      IndexSet known = reached;
      Relation next =
          Collections.min(
              waiting,
              Comparator.comparing((Relation relation) -> !relation.indices().overlaps(known))
                  .thenComparing(order));
      List<Relation> round =
          waiting.stream().filter(relation -> order.compare(relation, next) == 0).toList();
      rounds.add(round);
      waiting.removeAll(round);
      reached = reached.union(Relation.indicesOf(round));
    }
    return rounds;
  }
}
