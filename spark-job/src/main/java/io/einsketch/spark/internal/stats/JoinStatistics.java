package io.einsketch.spark.internal.stats;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.RenumberedRunner;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.engine.Estimates;
import io.einsketch.internal.join.engine.Result;
import io.einsketch.internal.join.explain.Findings;
import io.einsketch.internal.join.explain.OrderChoice;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.network.Network;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Planned;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.contract.EagerAggregation;
import io.einsketch.spark.internal.plan.names.JoinText;
import io.einsketch.spark.internal.plan.names.SideNames;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Measure;
import io.einsketch.spark.internal.plan.network.NetworkFinder;
import io.einsketch.spark.internal.plan.network.Rewrites;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.plan.written.WrittenQuery;
import io.einsketch.spark.internal.run.SessionMemory;
import io.einsketch.spark.internal.run.Snapshot;
import io.einsketch.spark.internal.stats.bound.TableVersions;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.util.SizeEstimator;

/**
 * Answers every question about the rows and keys of one query's joins, from one snapshot of its
 * tables. It keeps what Spark computed for it until it is closed. One thread uses it at a time.
 */
public final class JoinStatistics implements AutoCloseable {
  static final String ONLY_BOUNDS =
      "only bounds are known, as more would mean running a join that explodes";

  private final long start = System.nanoTime();
  private final Options options;
  private final JoinText text;
  private final TableVersions versions;
  private final SessionMemory memory;
  private final Snapshot snapshot;
  private final NetworkFinder networks;
  private final RowCounts counts;
  private final KeyPairs pairs = new KeyPairs(this);

  /** The random subplans that are drawn once, and so are only caches in the optimised plan. */
  private final List<LogicalPlan> drawn = new ArrayList<>();

  public JoinStatistics(SparkSession spark, Options options, SideNames names) {
    this.options = options;
    text = new JoinText(names);
    versions = new TableVersions(spark);
    memory = new SessionMemory(spark, versions::of);
    snapshot = new Snapshot(memory, options.maxMemory() / 4, this::mayDraw);
    networks = new NetworkFinder(names);
    counts = new RowCounts(this);
  }

  /**
   * The answer to a question about a query, which is worked out unless the session has had it since
   * the tables last changed.
   *
   * @param question equal for questions that have the same answer, if the options are the same
   * @param work gives an answer that holds no plan, and never changes
   */
  public <T> T remembered(WrittenQuery query, Object question, Supplier<T> work) {
    Optional<QueryKey> known = QueryKey.of(query.plan(), memory);
    if (known.isEmpty()) {
      return work.get();
    }
    Object key = List.of(known.get(), query.sql(), question, options);
    T answer = SessionMemory.VALUES.<T>find(key).orElseGet(work);
    SessionMemory.VALUES.keep(key, answer, known.get().bytes() + SizeEstimator.estimate(answer));
    return answer;
  }

  /** The estimates of the aggregates that a query selects, in the order of its select list. */
  public List<Answer> aggregates(WrittenQuery query, Measure measure) {
    return new Aggregates(this, query, measure).answers();
  }

  /** Every join that Spark would run for a query, with its rows. */
  public SizedJoins joins(WrittenQuery query) {
    return new SizedJoins(
        this, snapshot.optimize(query.plan(), List.of()).plan(), drawn, Optional.empty());
  }

  /** Spark's plan of a query, from the versions that some sources then see too. */
  public Planned plan(WrittenQuery query, List<Source> alongside) {
    return snapshot.optimize(query.plan(), alongside);
  }

  /** Every join of such a plan, with its rows and those of its inputs. */
  public SizedJoins joinsAndInputs(Planned planned) {
    return new SizedJoins(this, planned.plan(), drawn, Optional.of(planned.uninferred().get()));
  }

  /** The rows of some parts of an optimised plan. */
  public List<Estimate> rows(List<LogicalPlan> plans) {
    return counts.of(plans.stream().map(Rewrites::withoutNotIn).toList());
  }

  /** The rows of some sources, whatever their keys. */
  public List<Estimate> rowsOfSources(List<Source> sources) {
    return estimate(
            sources.stream()
                .map(source -> new PartSum(List.of(NetworkPart.ofRows(source)), options))
                .toList())
        .stream()
        .map(answer -> answer.result().total())
        .toList();
  }

  /**
   * Certain bounds, which are far cheaper than estimates.
   *
   * @param knownRows bounds from elsewhere, which are infinite for most operators
   * @param batchRows what the batch of a stream is at first taken to have, so that a join which
   *     cannot add to its rows does not make us read it
   */
  public UpperBounds bounds(ToDoubleFunction<LogicalPlan> knownRows, double batchRows) {
    return new UpperBounds(snapshot, versions, knownRows, batchRows);
  }

  /** The same where nothing is known from elsewhere. */
  public UpperBounds bounds() {
    return bounds(any -> Double.POSITIVE_INFINITY, Integer.MAX_VALUE);
  }

  /**
   * Rows whose upper end is above a limit only if the join is, with no more work than that takes.
   */
  public Estimate rowsAgainst(double limit, LogicalPlan join, UpperBounds bounds) {
    return new LimitCheck(this, limit).rows(join, bounds);
  }

  /** The hot values of a join's own keys. Nothing if its pairs of rows are no one network. */
  public Optional<HotKeyFinder> hotKeys(Join join) {
    return HotKeyFinder.ofJoin(this, (Join) Rewrites.withoutNotIn(join));
  }

  /**
   * The sub-joins, orders and hot keys of a network.
   *
   * @param tables sources whose {@linkplain #rowsOfSources rows} are counted on the way
   * @param keyText writes a key as SQL
   */
  public Survey survey(
      JoinNetwork network,
      List<Source> tables,
      List<JoinOrder> rivals,
      Function<Expression, String> keyText) {
    List<Source> sources = Stream.concat(network.sources().stream(), tables.stream()).toList();
    List<Function<Runner, ?>> counting = new ArrayList<>();
    for (Source table : tables) {
      List<Integer> operand = List.of(sources.indexOf(table));
      Network alone = NetworkPart.ofRows(table).query().network();
      counting.add(all -> Engine.estimate(alone, new RenumberedRunner(all, operand), options));
    }
    Findings findings =
        Findings.of(network.network(), snapshot.sharedRunner(sources), options, rivals, counting);
    return new Survey(findings, HotKeyFinder.ofNetwork(this, network, findings.whole(), keyText));
  }

  /** What is found about a network, and what finds its hot keys. */
  public record Survey(Findings findings, HotKeyFinder hotKeys) {}

  /** A better order for a network's joins than the given one, if a search for it pays. */
  public Optional<OrderChoice> order(
      JoinNetwork network, JoinOrder given, List<RelationSet> certain, double worthSaving) {
    return OrderChoice.of(
        network.network(),
        snapshot.sharedRunner(network.sources()),
        options,
        given,
        certain,
        worthSaving);
  }

  public SparkSession spark() {
    return snapshot.spark();
  }

  public KeyPairs pairs() {
    return pairs;
  }

  /**
   * The most rows that any join of an optimised plan would make if its aggregates were computed
   * first. It is infinite unless that changes the plan, and may be higher than the truth down to a
   * limit.
   */
  public double mostRowsIfAggregatedFirst(LogicalPlan plan, double enough) {
    if (!plan.exists(EagerAggregation::suits)) {
      return Double.POSITIVE_INFINITY;
    }
    UpperBounds bounds = bounds();
    return bounds.mostRows(Joins.within(new EagerAggregation(bounds).ofAll(plan)), enough);
  }

  public RangeBins bins() {
    return new RangeBins(this);
  }

  /** The keys that make too many of a join's rows for one of so many tasks, if it can tell. */
  public Optional<KeySkew> skew(Join join, UpperBounds bounds, int tasks) {
    return Plans.inputs(join).stream().allMatch(counts::isComputable)
        ? KeySkew.of(this, join, bounds, tasks)
        : Optional.empty();
  }

  /** Counts how the rows of joins match. */
  public MatchCounter matches() {
    return new MatchCounter(this, false);
  }

  /** The joins that later counts may skip. */
  public LookupJoins lookups() {
    return counts.lookups();
  }

  /** Writes the query's joins in its own names. */
  public JoinText text() {
    return text;
  }

  /** Makes estimates that take no scan. */
  public Estimates estimates() {
    return new Estimates(options, start);
  }

  @Override
  public void close() {
    snapshot.close();
  }

  Options options() {
    return options;
  }

  Snapshot snapshot() {
    return snapshot;
  }

  NetworkFinder networks() {
    return networks;
  }

  RowCounts counts() {
    return counts;
  }

  List<Answer> estimate(List<PartSum> sums) {
    return PartSum.estimate(snapshot, sums, start);
  }

  Result onlyBounds(Interval bounds) {
    return estimates().known(bounds, false, ONLY_BOUNDS);
  }

  /** To draw rows is to run the joins below them, so those must not explode. */
  private boolean mayDraw(LogicalPlan random) {
    return counts.isComputable(random) && drawn.add(random);
  }
}
