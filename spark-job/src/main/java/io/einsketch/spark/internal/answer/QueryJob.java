package io.einsketch.spark.internal.answer;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Options;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Refusal;
import io.einsketch.spark.internal.plan.match.KeyForms;
import io.einsketch.spark.internal.plan.match.Partners;
import io.einsketch.spark.internal.plan.names.SideNames;
import io.einsketch.spark.internal.plan.network.Aggregation;
import io.einsketch.spark.internal.plan.network.Measure;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import io.einsketch.spark.internal.plan.written.QueryLimits;
import io.einsketch.spark.internal.plan.written.WrittenJoins;
import io.einsketch.spark.internal.plan.written.WrittenQuery;
import io.einsketch.spark.internal.result.CheckedQuery;
import io.einsketch.spark.internal.result.ExplainedQuery;
import io.einsketch.spark.internal.result.GroupedResult;
import io.einsketch.spark.internal.stats.Answer;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.SizedJoins;
import io.einsketch.spark.internal.text.Shown;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.StructType;

/** A query that has been read, and for which no job has run yet. */
public final class QueryJob {
  private static final String LARGEST_JOIN = "largest join";

  private final WrittenQuery query;

  /** Empty if the query's own value cannot be estimated, so that its largest join is. */
  private final Optional<Measure> measure;

  private QueryJob(AnalyzedQuery analyzed) {
    query = new WrittenQuery(analyzed);
    measure = query.measure().value();
  }

  /** Takes a query, or a statement that would store the rows of one. */
  public static QueryJob parse(SparkSession spark, String sql) {
    return new QueryJob(AnalyzedQuery.within(spark, sql));
  }

  /** Refuses any other statement. */
  public static QueryJob parseQuery(SparkSession spark, String sql) {
    return new QueryJob(AnalyzedQuery.parse(spark, sql, UnaryOperator.identity()));
  }

  public static QueryJob of(Dataset<?> frame) {
    return new QueryJob(AnalyzedQuery.of(frame));
  }

  /** Refuses a query that has a value for each group. */
  public QueryJob requireUngrouped() {
    if (isGrouped()) {
      throw Refusal.ofGroups(query.plan()).exception();
    }
    return this;
  }

  public boolean isGrouped() {
    return !groups().isEmpty();
  }

  public List<String> warnings() {
    return query.warnings();
  }

  /** For callers of the Java API, who have no standard error of ours. */
  public QueryJob logWarnings() {
    query.logWarnings();
    return this;
  }

  public boolean measuresLargestJoin() {
    return measure.isEmpty();
  }

  private List<Measure.Column> groups() {
    return measure.map(Measure::groups).orElse(List.of());
  }

  /** Empty if the largest join is measured. */
  public List<String> aggregateNames() {
    return measure.stream()
        .flatMap(own -> own.aggregations().stream())
        .map(Aggregation::name)
        .toList();
  }

  /** Refuses a query that has no groups to estimate, or whose groups would not make a table. */
  public QueryJob requireGroups() {
    if (query.measure().orElseThrow().groups().isEmpty()) {
      throw new BadInputException("the query has no GROUP BY; use JoinSize");
    }
    for (Measure.Column group : groups()) {
      if (GroupedResult.FIGURES.contains(group.name().toLowerCase(Locale.ROOT))) {
        throw new BadInputException(
            "the result has its own column " + group.name() + "; give that group column an alias");
      }
    }
    return this;
  }

  /**
   * What a run found.
   *
   * @param results one for each aggregate, or one for the largest join, by name
   * @param excess what is above the limit, or may be
   */
  public record Run(Map<String, GroupedResult> results, Optional<JoinTooLargeException> excess) {
    public Map<String, Estimate> totals() {
      Map<String, Estimate> totals = new LinkedHashMap<>();
      results.forEach((name, result) -> totals.put(name, result.total()));
      return Collections.unmodifiableMap(totals);
    }
  }

  public ExplainedQuery explain(Options options) {
    return explaining(options, "explain", Explainer::explain);
  }

  /** What explain finds about the joins of Spark's plan, without the search for another order. */
  public List<ExplainedQuery.SizedJoin> explainJoins(Options options) {
    return explaining(options, "joins", Explainer::joins);
  }

  /** How the rows of each join match. */
  public CheckedQuery check() {
    return asking(
        Options.defaults(), "check", statistics -> new Checker(query, statistics).check());
  }

  /**
   * The rows of one side of a checked join that have several partners, or else none. No job runs.
   *
   * @param side left or right
   */
  public Dataset<Row> offendingRows(int position, String side, boolean repeated) {
    int number = List.of("left", "right").indexOf(side);
    if (number < 0) {
      throw new BadInputException("the side must be left or right, not " + Shown.value(side));
    }
    Supplier<LogicalPlan> rows =
        () -> {
          Join join =
              KeyForms.forCounting(new WrittenJoins(query.plan()).joins().get(position).join());
          return repeated
              ? Partners.repeatedRows(join, number)
              : Partners.unmatchedRows(join, number);
        };
    return Shims.frame(query.spark(), query.spark().withActive(rows::get));
  }

  public Run run(Options options) {
    return run(Double.POSITIVE_INFINITY, options);
  }

  /** The limit is on the rows of every join, and on the first aggregate if that counts rows. */
  public Run run(double limit, Options options) {
    return run(true, limit, options);
  }

  /** The totals of all the groups together, unless they or a join exceed a limit. */
  public Map<String, Estimate> totalsWithin(double limit, Options options) {
    if (Double.isNaN(limit)) {
      throw new BadInputException("the limit must be a number");
    }
    Run run = run(false, limit, options);
    if (run.excess.isPresent()) {
      throw run.excess.get();
    }
    return run.totals();
  }

  private <T> T asking(Options options, Object question, Function<JoinStatistics, T> work) {
    try (JoinStatistics statistics = new JoinStatistics(query.spark(), options, query.names())) {
      // The session's settings say what to redact.
      return query
          .spark()
          .withActive(
              () ->
                  QueryLimits.withinDepth(
                      () -> statistics.remembered(query, question, () -> work.apply(statistics))));
    }
  }

  /**
   * Shares of hot keys and steps of a plan would mix whole counts with partial ones, so it reads
   * all.
   */
  private <T> T explaining(Options options, String question, Function<Explainer, T> part) {
    return asking(
        options.withQuick(false),
        question,
        statistics -> part.apply(new Explainer(query, statistics)));
  }

  /** A {@link Run} without its session. */
  private record Found(List<Answer> answers, Optional<JoinTooLargeException> excess) {}

  private Run run(boolean byGroups, double limit, Options options) {
    Optional<Measure> asked = byGroups ? measure : measure.map(Measure::withoutGroups);
    Found found =
        asking(
            options,
            List.of(byGroups && isGrouped(), limit),
            statistics -> find(asked, limit, statistics));
    Map<String, GroupedResult> results = new LinkedHashMap<>();
    (measuresLargestJoin() ? List.of(LARGEST_JOIN) : aggregateNames())
        .forEach(name -> results.put(name, grouped(found.answers.get(results.size()))));
    // A remembered exception has the stack of an earlier caller.
    return new Run(
        results,
        found.excess.map(
            first ->
                new JoinTooLargeException(
                    first.estimate(), limit, String.valueOf(first.getMessage()))));
  }

  private Found find(Optional<Measure> asked, double limit, JoinStatistics statistics) {
    Gate gate = new Gate(query, limit);
    if (asked.isEmpty()) {
      SizedJoins joins = statistics.joins(query);
      return new Found(List.of(Answer.of(joins.largest())), gate.excess(joins));
    }
    List<Answer> answers = statistics.aggregates(query, asked.get());
    return new Found(
        answers,
        gate.excess(
            asked.get().aggregations().get(0), answers.get(0).result().total(), statistics));
  }

  private GroupedResult grouped(Answer answer) {
    List<Row> groups = answer.groups();
    return new GroupedResult(
        query.spark(),
        groupColumns(),
        answer.result(),
        row -> IntStream.range(0, groups.get(row).size()).mapToObj(groups.get(row)::get));
  }

  private StructType groupColumns() {
    List<String> names = SideNames.distinct(groups().stream().map(Measure.Column::name));
    StructType schema = new StructType();
    for (Measure.Column group : groups()) {
      schema = schema.add(names.get(schema.size()), group.type());
    }
    return schema;
  }
}
