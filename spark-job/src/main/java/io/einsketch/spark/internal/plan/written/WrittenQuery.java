package io.einsketch.spark.internal.plan.written;

import com.google.common.base.Supplier;
import com.google.common.base.Suppliers;
import io.einsketch.spark.internal.plan.Condition;
import io.einsketch.spark.internal.plan.JoinGraph;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.OrRefusal;
import io.einsketch.spark.internal.plan.Refusal;
import io.einsketch.spark.internal.plan.names.SideNames;
import io.einsketch.spark.internal.plan.network.Aggregation;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Measure;
import io.einsketch.spark.internal.plan.network.Networks;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.slf4j.LoggerFactory;

/**
 * A query as the user wrote it, read once: what it asks, and the graph of the rows that it asks
 * about.
 */
public final class WrittenQuery {
  private final AnalyzedQuery query;
  private final SideNames names;
  private final OrRefusal<Measure> measure;
  private final Supplier<OrRefusal<Networks>> networks = Suppliers.memoize(this::readJoins);

  private final Supplier<OrRefusal<JoinNetwork>> network = Suppliers.memoize(this::readNetwork);

  public WrittenQuery(AnalyzedQuery query) {
    this.query = query;
    names = SideNames.withValues(query.plan());
    measure = QueryLimits.withinDepth(() -> Measure.of(query.plan()));
  }

  public static WrittenQuery parse(SparkSession spark, String sql) {
    return new WrittenQuery(AnalyzedQuery.parse(spark, sql, UnaryOperator.identity()));
  }

  public SparkSession spark() {
    return query.spark();
  }

  /** Empty for a DataFrame. */
  public String sql() {
    return query.sql();
  }

  public LogicalPlan plan() {
    return query.plan();
  }

  public SideNames names() {
    return names;
  }

  /** What it asks, if that can be estimated. */
  public OrRefusal<Measure> measure() {
    return QueryLimits.withinDepth(() -> measure.flatMap(Measure::ofJoinedRows));
  }

  /** The one network whose value is its one COUNT or SUM. */
  public OrRefusal<JoinNetwork> network() {
    return network.get();
  }

  /** The same for a caller that takes nothing else, nor any groups. */
  public JoinNetwork requireNetwork() {
    JoinNetwork found = network().orElseThrow();
    if (!found.groups().isEmpty()) {
      throw Refusal.ofGroups(plan()).exception();
    }
    return found;
  }

  /** The same for another measure of its joined rows. */
  public OrRefusal<JoinNetwork> network(Measure asked) {
    Aggregation last = asked.aggregations().get(asked.aggregations().size() - 1);
    if (asked.aggregations().size() > 1) {
      return OrRefusal.refused(Refusal.of("more than one aggregate in a query", last.written()));
    } else if (last.kind() == Aggregation.Kind.AVG) {
      return OrRefusal.refused(Refusal.of("anything but a plain COUNT or SUM", last.written()));
    }
    return networksFor(asked)
        .flatMap(all -> all.terms(asked))
        .flatMap(
            terms ->
                terms.size() == 1
                    ? OrRefusal.of(terms.get(0))
                    : OrRefusal.refused(
                        Refusal.of("a SUM that adds across tables", last.written())));
  }

  /** The joined rows themselves, without the conditions and weights that the aggregates add. */
  public OrRefusal<JoinNetwork> joinedRows() {
    return measure.flatMap(
        asked -> networksFor(asked.only(Aggregation.ROWS)).flatMap(all -> all.ofRows(asked)));
  }

  /** Of a query whose joined rows are a network. */
  public JoinGraph graph() {
    return networks.get().orElseThrow().graph();
  }

  /** The same query's select list, in terms of the relations' columns. */
  Stream<Measure.Column> selected() {
    return measure.orElseThrow().columns().stream().map(column -> column.map(graph()::define));
  }

  public List<String> warnings() {
    return QueryLimits.withinDepth(
        () ->
            network()
                .value()
                .map(
                    network ->
                        network.sources().stream()
                            .flatMap(source -> TypeWarnings.about(source, network.groups())))
                .orElseGet(() -> TypeWarnings.aboutJoins(plan()))
                .distinct()
                .toList());
  }

  /** For callers of the Java API, who have no standard error of ours. */
  public WrittenQuery logWarnings() {
    warnings().forEach(LoggerFactory.getLogger("io.einsketch")::warn);
    return this;
  }

  private OrRefusal<JoinNetwork> readNetwork() {
    return measure.flatMap(this::network);
  }

  /** No relation and no condition may hide a join. */
  private OrRefusal<Networks> readJoins() {
    return measure.flatMap(
        asked -> {
          JoinGraph graph = JoinGraph.of(asked.rows());
          return OrRefusal.unless(
              Stream.of(
                      Refusal.ofAggregatesAlone(asked.rows()),
                      graph.relations().stream().filter(Operator::hasJoin).map(Refusal::of),
                      graph.relations().stream().flatMap(Refusal::ofSubqueries),
                      graph.conditions().stream()
                          .map(Condition::test)
                          .flatMap(Refusal::ofSubqueries))
                  .flatMap(refusals -> refusals),
              () -> new Networks(graph, names));
        });
  }

  private OrRefusal<Networks> networksFor(Measure asked) {
    return networks
        .get()
        .flatMap(
            all ->
                OrRefusal.unless(
                    asked.expressions().map(all.graph()::define).flatMap(Refusal::ofSubqueries),
                    () -> all));
  }
}
