package io.einsketch.spark.internal.answer;

import io.einsketch.Estimate;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.explain.SubJoins;
import io.einsketch.spark.internal.plan.Planned;
import io.einsketch.spark.internal.plan.names.SideNames;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.plan.written.QueryWriter;
import io.einsketch.spark.internal.plan.written.WrittenQuery;
import io.einsketch.spark.internal.result.ExplainedQuery;
import io.einsketch.spark.internal.result.HotKey;
import io.einsketch.spark.internal.stats.HotKeyFinder;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.SizedJoins;
import io.einsketch.spark.internal.text.Redaction;
import io.einsketch.spark.internal.text.Shown;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;

/**
 * Explains a query: Spark's plan and, if the joins as written are one network, their other orders.
 */
record Explainer(WrittenQuery query, JoinStatistics statistics) {
  ExplainedQuery explain() {
    return query
        .joinedRows()
        .value()
        .filter(network -> query.graph().hasOrder())
        .map(this::ofNetwork)
        .orElseGet(this::ofPlan);
  }

  List<ExplainedQuery.SizedJoin> joins() {
    SizedJoins sized = sizedJoins();
    PlanOutline outline = new PlanOutline(sized, query.names());
    return joins(
        sized, outline, outline.countedHotKeys().orElseGet(() -> hotKeys(finder(outline))));
  }

  private ExplainedQuery ofPlan() {
    SizedJoins sized = sizedJoins();
    PlanOutline outline = new PlanOutline(sized, query.names());
    Optional<List<HotKey>> counted = outline.countedHotKeys();
    Optional<HotKeyFinder> finder =
        counted.filter(keys -> !keys.isEmpty()).isPresent() ? Optional.empty() : finder(outline);
    List<HotKey> hot = counted.orElseGet(() -> hotKeys(finder));
    List<ExplainedQuery.SizedJoin> joins = joins(sized, outline, hot);
    return new ExplainedQuery(
        sized.largest().total(),
        finder
            .map(HotKeyFinder::keys)
            .orElseGet(() -> hot.stream().map(HotKey::key).distinct().toList()),
        hot,
        Map.of(),
        false,
        outline.order(),
        Optional.of(outline.order()),
        outline.steps(),
        joins,
        costs(sized).cures(joins));
  }

  private ExplainedQuery ofNetwork(JoinNetwork network) {
    // The network's own sources leave out the rows whose key is NULL.
    List<Integer> nullable =
        IntStream.range(0, network.sources().size())
            .filter(id -> network.sources().get(id).keys().stream().anyMatch(Expression::nullable))
            .boxed()
            .toList();
    List<Source> tables = nullable.stream().map(id -> Source.ofRows(query.graph(), id)).toList();
    Planned planned =
        statistics.plan(query, Stream.concat(network.sources().stream(), tables.stream()).toList());
    QueryWriter writer = new QueryWriter(query, network);
    Optional<JoinOrder> sparks = query.graph().orderIn(planned.plan());

    // Spark's joins are mostly among the sub-joins, and so need no scans of their own after them.
    JoinStatistics.Survey survey =
        statistics.survey(
            network, tables, sparks.stream().toList(), key -> Shown.text(writer.keyText(key)));
    SizedJoins sized = statistics.joinsAndInputs(planned);
    PlanOutline outline = new PlanOutline(sized, query.names());
    // The hot keys of an only join are those of the network.
    boolean isOneJoin = sized.joins().size() == 1;
    Optional<HotKeyFinder> blowUp = isOneJoin ? Optional.empty() : finder(outline);
    List<List<HotKey>> hot =
        HotKeyFinder.values(Stream.concat(Stream.of(survey.hotKeys()), blowUp.stream()).toList());
    List<HotKey> ofBlowUp = blowUp.isPresent() ? hot.get(1) : List.of();

    SubJoins found = survey.findings().subJoins();
    IntFunction<String> name = id -> SideNames.shown(network.operands().get(id).name(), id);
    Function<RelationSet, List<String>> names = ids -> ids.stream().mapToObj(name).toList();
    Map<List<String>, Estimate> subJoins = new LinkedHashMap<>();
    found.estimates().forEach((ids, rows) -> subJoins.put(names.apply(ids), rows));
    Iterator<Estimate> wholeTables = statistics.rowsOfSources(tables).iterator();
    nullable.forEach(id -> subJoins.put(List.of(name.apply(id)), wholeTables.next()));

    // With a part redacted, the SQL would be another query.
    Function<JoinOrder, ExplainedQuery.Order> named =
        order ->
            new ExplainedQuery.Order(
                order.format(name),
                order.joins().map(names).toList(),
                found.intermediateRows(order),
                writer.inOrder(order).filter(sql -> !Redaction.hidesPartOf(sql)));
    List<ExplainedQuery.SizedJoin> joins = joins(sized, outline, isOneJoin ? hot.get(0) : ofBlowUp);
    return new ExplainedQuery(
        survey.findings().whole(),
        survey.hotKeys().keys(),
        hot.get(0),
        subJoins,
        found.isExhaustive(),
        named.apply(survey.findings().cheapest()),
        sparks.map(named),
        outline.steps(),
        joins,
        costs(sized).cures(joins));
  }

  private JoinCosts costs(SizedJoins sized) {
    return new JoinCosts(statistics, sized);
  }

  private SizedJoins sizedJoins() {
    return statistics.joinsAndInputs(statistics.plan(query, List.of()));
  }

  private Optional<HotKeyFinder> finder(PlanOutline outline) {
    return outline.joinThatBlowsUp().flatMap(statistics::hotKeys);
  }

  private static List<HotKey> hotKeys(Optional<HotKeyFinder> finder) {
    return finder.map(own -> HotKeyFinder.values(List.of(own)).get(0)).orElse(List.of());
  }

  private List<ExplainedQuery.SizedJoin> joins(
      SizedJoins sized, PlanOutline outline, List<HotKey> hot) {
    return outline.joins(
        hot, statistics.estimates().exactly(0, "there is no right input"), costs(sized));
  }
}
