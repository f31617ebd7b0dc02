package io.einsketch.internal.join.explain;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.ForwardingRunner;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.pass.Shard;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.KeyLayout;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.engine.Estimates;
import io.einsketch.internal.join.engine.Result;
import io.einsketch.internal.join.engine.Term;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.method.factored.ChosenValuesEstimator;
import io.einsketch.internal.join.network.Network;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The key values that stand out by the rows that they produce. The candidates are the values with
 * the largest product of counts in the relations that have the key. The join is then grouped by the
 * key, with one more relation, which holds the candidates alone. A join on one key needs no
 * grouping, since the counts give its rows.
 */
public record HotKeys(Network network, Options options) {
  /** For a key that has more values in every relation than its summary holds. */
  private static final int MAX_CANDIDATES = 4096;

  public static final int MAX_LISTED = 10;

  /** A value with more than this share of the rows stands out, whatever the others make. */
  private static final double LARGE_SHARE = 0.25;

  /** Any other must make this many times those of the median value, */
  private static final double CONTRAST = 4;

  /** and this share of the join's. */
  private static final double MIN_SHARE = 0.001;

  /** The rows of a value are not worth further scans once their margin is within this share. */
  private static final double ROUGH = 0.05;

  private static final String COUNTED = "the value was counted in each relation";

  /**
   * The rows of the join in which an index has the value with this fingerprint.
   *
   * @param counts the value's rows in each relation, by its id; empty unless they were counted
   */
  public record Hit(int index, long fingerprint, Estimate rows, Map<Integer, Double> counts) {}

  /**
   * Values of an index.
   *
   * @param others bounds the product of counts of any other value
   * @param counts of the values, if the join is on this index alone
   */
  private record Candidates(int index, Rows values, double others, Optional<ValueCounts> counts) {}

  /**
   * A value that may make the rows that it takes to be listed.
   *
   * @param found those rows, unless the value is better counted alone
   */
  private record Suspect(
      Candidates among, long fingerprint, double rows, Optional<Estimate> found, double needed) {}

  /**
   * The fewest rows that a value makes if it stands out, among so many and beside a typical one.
   */
  public static double standingOut(double whole, double typical) {
    return Math.min(
        Math.nextUp(LARGE_SHARE * whole), Math.max(CONTRAST * typical, MIN_SHARE * whole));
  }

  /** The scans with which {@link #find} begins, as a job for each. */
  List<Function<Runner, ?>> firstScans(IndexSet indices) {
    return firstPasses(indices).stream()
        .<Function<Runner, ?>>map(pass -> runner -> runner.run(List.of(pass)))
        .toList();
  }

  private List<FrequentKeysPass> firstPasses(IndexSet indices) {
    return network.relations().stream()
        .flatMap(
            relation ->
                relation.indices().intersection(indices).stream()
                    .mapToObj(index -> new FrequentKeysPass(relation, index)))
        .toList();
  }

  /** Among the values of some of the network's indices. Takes the rows of the whole network. */
  public List<Hit> find(IndexSet indices, Estimate whole, SharedRounds rounds) {
    List<Suspect> suspects =
        rounds
            .run(
                candidates(indices, rounds.runner()).stream()
                    .<Function<Runner, List<Suspect>>>map(
                        candidates -> runner -> suspects(candidates, whole, runner))
                    .toList())
            .stream()
            .flatMap(List::stream)
            .sorted(Comparator.comparingDouble(suspect -> -suspect.rows))
            .limit(MAX_LISTED)
            .toList();
    return rounds
        .run(
            suspects.stream()
                .<Function<Runner, Optional<Hit>>>map(
                    suspect -> runner -> confirmed(suspect, runner))
                .toList())
        .stream()
        .flatMap(Optional::stream)
        .sorted(Comparator.comparingDouble(hit -> -hit.rows.value()))
        .toList();
  }

  /** For each hit, the rows that have its value in the join of some relations alone. */
  public List<Estimate> rowsIn(RelationSet part, List<Hit> hits, SharedRounds rounds) {
    return rounds.run(
        hits.stream()
            .<Function<Runner, Estimate>>map(hit -> runner -> rowsIn(part, hit, runner))
            .toList());
  }

  private Estimate rowsIn(RelationSet part, Hit hit, Runner runner) {
    Network joined = network.restrictedTo(part);
    return joined.relations().stream()
        .flatMap(relation -> Stream.ofNullable(hit.counts.get(relation.id())))
        .reduce((a, b) -> a * b)
        .filter(product -> product < Vectors.ROUNDED)
        .map(product -> new Estimates(options).exactly(product, COUNTED))
        .orElseGet(() -> rows(joined, hit.index, hit.fingerprint, runner));
  }

  private List<Candidates> candidates(IndexSet indices, Runner runner) {
    List<FrequentKeysPass> passes = firstPasses(indices);
    if (passes.isEmpty()) {
      return List.of();
    }
    Scanner scanner = new Scanner(runner);
    Iterator<FrequentKeysPass.Counts> counts = scanner.scan(passes).iterator();
    Map<Integer, Map<Relation, FrequentKeysPass.Counts>> byIndex = new TreeMap<>();
    for (FrequentKeysPass pass : passes) {
      byIndex
          .computeIfAbsent(pass.index(), unused -> new LinkedHashMap<>())
          .put(pass.relation(), counts.next());
    }
    return byIndex.entrySet().stream()
        .flatMap(holders -> candidates(holders.getKey(), holders.getValue(), scanner).stream())
        .toList();
  }

  private Optional<Candidates> candidates(
      int index, Map<Relation, FrequentKeysPass.Counts> frequent, Scanner scanner) {
    Collection<FrequentKeysPass.Counts> holders = frequent.values();
    Rows keys = FrequentKeysPass.Counts.keysOf(holders);
    double[] products =
        holders.stream()
            .map(holder -> holder.upperBounds(keys))
            .reduce(Vectors::product)
            .orElseThrow();
    List<Integer> ranked = ranked(keys, products).toList();
    double unseen =
        holders.stream().mapToDouble(FrequentKeysPass.Counts::shortfall).reduce(1, (a, b) -> a * b);
    long limit = Math.min(Engine.maxGroups(options), unseen == 0 ? keys.size() : MAX_CANDIDATES);
    Rows values = new Rows(1, 0);
    ranked.stream().limit(limit).forEach(row -> values.add(1, keys.column(0)[row]));
    if (values.size() == 0) {
      return Optional.empty();
    }
    return Optional.of(
        new Candidates(
            index,
            values,
            ranked.size() > limit ? products[ranked.get(values.size())] : unseen,
            ValueCounts.suit(network, scanner)
                ? Optional.of(ValueCounts.of(values, frequent, scanner))
                : Optional.empty()));
  }

  /** The rows whose score is positive, from the highest. */
  private static Stream<Integer> ranked(Rows keys, double[] scores) {
    return IntStream.range(0, keys.size())
        .filter(row -> scores[row] > 0)
        .boxed()
        .sorted(
            Comparator.comparingDouble((Integer row) -> -scores[row])
                .thenComparingLong(row -> keys.column(0)[row]));
  }

  /** The join's rows for each candidate. */
  private Result grouped(Candidates candidates, Estimate whole, Runner runner) {
    Network grouped =
        new Network(pinned(network, candidates.index).relations(), IndexSet.of(candidates.index));
    // The engine says what is left of counts that may be of different versions.
    boolean changed =
        network.relations().stream().anyMatch(relation -> runner.hasChanged(relation.id()));
    if (candidates.counts.isPresent() && !changed) {
      Rows groups = candidates.counts.get().joined(candidates.values);
      return new Estimates(options).computed(grouped, groups, groups.weights(), 0, COUNTED);
    }
    Options plain =
        Options.defaults()
            .withConfidence(options.confidence())
            .withSeed(options.seed())
            .withMaxMemory(options.maxMemory());
    return new Engine(plain)
        .evaluate(
            Term.of(grouped, new Pinned(runner, pinId(), candidates.values))
                .by(new ChosenValuesEstimator(candidates.values, whole.exact())));
  }

  private List<Suspect> suspects(Candidates candidates, Estimate whole, Runner runner) {
    Result result = grouped(candidates, whole, runner);
    Rows groups = result.groups().keys();
    List<Integer> ranked = ranked(groups, groups.weights()).toList();
    if (ranked.isEmpty()) {
      return List.of();
    }
    double median = groups.weights()[ranked.get(ranked.size() / 2)];
    double typical = candidates.others == 0 ? median : Math.min(median, candidates.others);
    double standsOut = standingOut(whole.value(), typical);
    // A value that a missed one could outdo is a candidate by chance alone.
    double missed = Math.min(candidates.others, whole.upper() - result.total().lower());
    double needed = Math.max(standsOut, missed);
    return ranked.stream()
        .limit(MAX_LISTED)
        .filter(row -> result.groups().upper()[row] >= needed)
        .map(
            row ->
                new Suspect(
                    candidates,
                    groups.column(0)[row],
                    groups.weights()[row],
                    found(result, row),
                    needed))
        .toList();
  }

  /** If the groups were sampled or are noisy, one value alone is easier to count. */
  private Optional<Estimate> found(Result result, int group) {
    Interval rows = result.groups().interval(group);
    if (result.total().exact()) {
      return Optional.of(
          new Estimates(options).exactly(rows.value(), "the join was grouped by the key"));
    }
    return result.total().method() == Method.FACTORED
            && rows.relativeError() <= options.relativeError().orElse(ROUGH)
        ? Optional.of(new Estimates(options).ofGroup(result, group))
        : Optional.empty();
  }

  private Optional<Hit> confirmed(Suspect suspect, Runner runner) {
    int index = suspect.among.index;
    Map<Integer, Double> counts =
        suspect.among.counts.map(all -> all.rowsOf(suspect.fingerprint)).orElse(Map.of());
    return suspect
        .found
        .or(() -> Optional.of(rows(network, index, suspect.fingerprint, runner)))
        .filter(rows -> rows.resolved() && rows.value() >= suspect.needed)
        .map(rows -> new Hit(index, suspect.fingerprint, rows, counts));
  }

  private Estimate rows(Network part, int index, long fingerprint, Runner runner) {
    return Engine.estimate(
        pinned(part, index),
        new Pinned(runner, pinId(), new Rows(1, 1).add(1, fingerprint)),
        options);
  }

  private Network pinned(Network part, int index) {
    Relation pin =
        new Relation(
            pinId(),
            "the value",
            IndexSet.of(index),
            new KeyLayout(List.of(new int[] {0}), List.of()));
    return new Network(Stream.concat(part.relations().stream(), Stream.of(pin)).toList());
  }

  private int pinId() {
    return network.relations().size();
  }

  /** Scans the one extra relation itself. */
  private static final class Pinned extends ForwardingRunner {
    private final int id;
    private final Rows values;

    Pinned(Runner others, int id, Rows values) {
      super(others);
      this.id = id;
      this.values = values;
    }

    @Override
    public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
      List<? extends Pass<S>> real =
          round.stream().filter(pass -> pass.relation().id() != id).toList();
      Iterator<Scanned<S>> results =
          (real.isEmpty() ? List.<Scanned<S>>of() : delegate.run(real)).iterator();
      return round.stream()
          .map(pass -> pass.relation().id() == id ? scanPin(pass) : results.next())
          .toList();
    }

    private <S extends Summary<S>> Scanned<S> scanPin(Pass<S> pass) {
      Shard<S> shard = new Shard<>(pass);
      values.forEachBatch(shard::add);
      return shard.finish();
    }

    @Override
    public double expectedRows(int operand) {
      return operand == id ? 0 : super.expectedRows(operand);
    }

    @Override
    public boolean hasChanged(int operand) {
      return operand != id && super.hasChanged(operand);
    }
  }
}
