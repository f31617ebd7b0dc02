package io.einsketch.internal.join.method.sample;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.WeightBounds;
import io.einsketch.internal.join.method.factored.ExactMessage;
import io.einsketch.internal.join.method.factored.Remainder;
import io.einsketch.internal.join.method.sample.SampleContraction.Keys;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.TableOrSketch;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
  private final Scanner scanner;
  private final Budget budget;
  private final SamplingHash samplingHash;
  private final long rowBytes;
  private final Map<Relation, Sample> kept = new LinkedHashMap<>();

  /** The samples that the survey drew of the relations that did not fit. */
  private final Map<Relation, Sample> drawn = new LinkedHashMap<>();

  /** Whether each of those was drawn with every filter that a second scan would have. */
  private boolean drawnInTurn = true;

  public Sampler(Remainder remainder, Scanner scanner, Budget budget) {
    this.remainder = remainder;
    this.network = remainder.network();
    this.scanner = scanner;
    this.budget = budget;
    // An eighth of each relation's budget goes to its profiles.
    rowBytes = budget.bytes() - budget.bytes() / 8;
    samplingHash = SamplingHash.of(budget, unshared(network));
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
   * Surveys the relations. If some value is heavy, it then scans again those that did not fit, and
   * keeps for certain their rows with the heaviest values. A uniform sample can miss the few rows
   * that make most of a join.
   */
  public Grouped<SampleEstimate> run() {
    Map<Relation, TableOrSketch<DegreeSketch>> degrees = new LinkedHashMap<>();
    rounds(network.relations()).forEach(round -> survey(round, degrees));
    if (drawn.isEmpty()) {
      return estimate(Keys.EVEN);
    }
    Map<Relation, List<Profile>> profiles = new LinkedHashMap<>();
    degrees.forEach((relation, own) -> profiles.put(relation, own.sketch().profiles()));
    degrees.clear();
    List<Relation> overflowed = network.relations().stream().filter(drawn::containsKey).toList();
    boolean even =
        !WeightBounds.of(network, scanner).signed()
            && overflowed.stream()
                .flatMap(relation -> relevantTo(relation, profiles).stream())
                .allMatch(Profile::even);
    if (even && drawnInTurn) {
      kept.putAll(drawn);
    } else {
      drawn.clear();
      for (Relation relation : rounds(overflowed).stream().flatMap(List::stream).toList()) {
        kept.put(relation, sample(relation, even ? List.of() : relevantTo(relation, profiles)));
      }
    }
    profiles.forEach(
        (relation, own) ->
            scanner.noteHeld(
                relation,
                requireNonNull(kept.get(relation)).packed().bytes()
                    + own.stream().mapToLong(Profile::bytes).sum()));
    if (kept.values().stream().anyMatch(Sample::isTooSmallToJudge)) {
      return estimate(Keys.UNKNOWN);
    }
    // With one key, the profiles see all that makes a row matter, and the heavy rows are those.
    boolean ranked =
        Relation.indicesOf(network.relations()).minus(network.outputs()).size() == 1
            && profiles.values().stream().flatMap(List::stream).allMatch(Profile::isWide);
    return estimate(even || ranked ? Keys.EVEN : Keys.SKEWED);
  }

  private void survey(List<Relation> round, Map<Relation, TableOrSketch<DegreeSketch>> degrees) {
    List<SurveyPass> passes = round.stream().map(this::surveyPass).toList();
    List<SurveyPass.Survey> surveys = scanner.scan(passes);
    for (int position = 0; position < round.size(); position++) {
      Relation relation = round.get(position);
      SurveyPass pass = passes.get(position);
      SurveyPass.Survey survey = surveys.get(position);
      degrees.put(relation, survey.degrees());
      Optional<Sample> whole =
          survey.degrees().table().map(table -> Sample.whole(pass.input().shape(), table.rows()));
      Sample sample = whole.orElseGet(survey.sample()::toSample);
      boolean fits = whole.isPresent() || (sample.level() == 0 && pass.sampled().isEmpty());
      (fits ? kept : drawn).put(relation, sample);
    }
    for (Relation relation : round) {
      drawnInTurn &=
          drawn.keySet().stream()
              .filter(other -> kept.containsKey(relation) || round.contains(other))
              .noneMatch(
                  other -> !other.equals(relation) && other.indices().overlaps(relation.indices()));
    }
  }

  private SurveyPass surveyPass(Relation relation) {
    SamplerInput input = input(relation);
    Seed seed = budget.seed().child("degrees").child(relation.id());
    return new SurveyPass(
        input,
        filters(drawn, input.shape()).toList(),
        layout(relation),
        DegreeSketch.Layout.of(input.shape(), seed, budget.bytes() / Double.BYTES));
  }

  private Sample sample(Relation relation, List<Profile> profiles) {
    long stratified = kept.values().stream().filter(sample -> sample.heavy() > 0).count();
    return profiles.isEmpty() || stratified >= MAX_STRATIFIED
        ? scanner.scan(new HashSamplePass(input(relation), layout(relation))).toSample()
        : scanner.scan(new SamplePass(input(relation), samplingHash, profiles, rowBytes)).select();
  }

  private HashSample.Layout layout(Relation relation) {
    return new HashSample.Layout(
        network.sharedIndices(relation), samplingHash, rowBytes, HashSample.UNPACKED_SHARE);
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
    return new SamplerInput(
        relation,
        shape,
        Stream.concat(remainder.messagesFor(relation).stream(), filters(kept, shape)).toList());
  }

  private static Stream<ExactMessage> filters(Map<Relation, Sample> samples, IndexSet shape) {
    return samples.values().stream()
        .filter(sample -> sample.shape().overlaps(shape))
        .map(sample -> sample.filterOn(sample.shape().intersection(shape)));
  }

  private Grouped<SampleEstimate> estimate(Keys keys) {
    return SampleContraction.estimate(
        List.copyOf(kept.values()),
        new SampleContraction.Task(network.outputs(), samplingHash, budget.limits(), keys));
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
                relation -> counted ? joiningRows(relation) : scanner.expectedRows(relation));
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

  private double joiningRows(Relation relation) {
    return remainder.joiningRows().getOrDefault(relation.id(), scanner.tally(relation).rows());
  }
}
