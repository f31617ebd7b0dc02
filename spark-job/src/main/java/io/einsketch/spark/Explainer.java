package io.einsketch.spark;

import static java.util.Objects.requireNonNull;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.explain.Findings;
import io.einsketch.internal.join.explain.HotKeys;
import io.einsketch.internal.join.network.Network;
import io.einsketch.spark.internal.query.JoinQuery;
import io.einsketch.spark.internal.query.QueryWriter;
import io.einsketch.spark.internal.query.SparkOrder;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;

/** Puts what the kernel finds about a join in the query's own names and values. */
final class Explainer {
  private final JoinQuery query;
  private final Network network;
  private final QueryWriter writer;
  private final List<String> names;

  Explainer(JoinQuery query) {
    this.query = query;
    network = query.network();
    writer = new QueryWriter(query);
    names = writer.names();
  }

  Explanation explain(Options options) {
    try (Snapshot snapshot = new Snapshot(query)) {
      return explain(snapshot, options);
    }
  }

  private Explanation explain(Snapshot snapshot, Options options) {
    Optional<JoinOrder> sparks = SparkOrder.of(query);
    Findings findings = Findings.of(network, snapshot.runner(), options, sparks.stream().toList());
    Map<Integer, Explanation.Key> keys = new LinkedHashMap<>();
    Relation.indicesOf(network.relations()).stream().forEach(index -> keys.put(index, key(index)));
    Map<List<String>, Estimate> subJoins = new LinkedHashMap<>();
    findings
        .subJoins()
        .estimates()
        .forEach(
            (ids, estimate) -> subJoins.put(ids.stream().mapToObj(names::get).toList(), estimate));
    return new Explanation(
        findings.whole(),
        List.copyOf(keys.values()),
        subJoins,
        findings.subJoins().isExhaustive(),
        order(findings.cheapest(), findings),
        sparks.map(order -> order(order, findings)),
        hotKeys(snapshot, findings, keys));
  }

  private Stream<Relation> holders(int index) {
    return network.relations().stream().filter(relation -> relation.indices().contains(index));
  }

  private static int[] columns(Relation relation, int index) {
    return relation.layout().sources().get(relation.indices().positionOf(index));
  }

  private Explanation.Key key(int index) {
    Map<String, String> expressions = new LinkedHashMap<>();
    holders(index)
        .forEach(
            relation ->
                expressions.put(
                    names.get(relation.id()),
                    tuple(
                        IntStream.of(columns(relation, index))
                            .mapToObj(key -> writer.key(relation.id(), key))
                            .toList())));
    return new Explanation.Key(expressions);
  }

  private Explanation.Order order(JoinOrder order, Findings findings) {
    return new Explanation.Order(
        order.format(names::get),
        order.joins().map(ids -> ids.stream().mapToObj(names::get).toList()).toList(),
        findings.subJoins().intermediateRows(order),
        writer.inOrder(order));
  }

  /** A value that is not found again has left a table that changes. */
  private List<Explanation.HotKey> hotKeys(
      Snapshot snapshot, Findings findings, Map<Integer, Explanation.Key> keys) {
    Map<Integer, Map<Long, Row>> values = new HashMap<>();
    return findings.hotKeys().stream()
        .flatMap(
            hit ->
                Stream.ofNullable(
                        values
                            .computeIfAbsent(
                                hit.index(), index -> values(snapshot, index, findings))
                            .get(hit.fingerprint()))
                    .map(
                        value ->
                            new Explanation.HotKey(
                                requireNonNull(keys.get(hit.index())),
                                value,
                                hit.rows(),
                                Math.min(1, hit.rows().value() / findings.whole().value()))))
        .toList();
  }

  /** A value that makes rows is in every relation that has its key, so the smallest is read. */
  private Map<Long, Row> values(Snapshot snapshot, int index, Findings findings) {
    Relation smallest =
        holders(index)
            .min(
                Comparator.comparingDouble(
                    relation -> query.sources().get(relation.id()).expectedRows()))
            .orElseThrow();
    long[] wanted =
        findings.hotKeys().stream()
            .filter(hit -> hit.index() == index)
            .mapToLong(HotKeys.Hit::fingerprint)
            .sorted()
            .toArray();
    return snapshot.keyValues(
        smallest.id(),
        columns(smallest, index),
        fingerprint -> Arrays.binarySearch(wanted, fingerprint) >= 0,
        wanted.length - 1);
  }

  private static String tuple(List<String> parts) {
    return parts.size() == 1 ? parts.get(0) : "(" + String.join(", ", parts) + ")";
  }
}
