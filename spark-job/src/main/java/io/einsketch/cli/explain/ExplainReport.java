package io.einsketch.cli.explain;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.einsketch.Estimate;
import io.einsketch.cli.report.JsonReport;
import io.einsketch.cli.report.Terminal;
import io.einsketch.cli.report.TextReport;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.Explanation;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** An explanation as text and as JSON. Its tables also make up the HTML page. */
final class ExplainReport {
  /**
   * @param rows the first has the headings
   * @param figures how many of the last columns hold numbers
   */
  record Table(String title, List<List<String>> rows, int figures) {}

  private ExplainReport() {}

  static List<Table> tables(Explanation explanation) {
    return Stream.of(
            table(
                "Key values that make the most rows",
                List.of("key", "value", "rows", "share"),
                2,
                explanation.hotKeys().stream()
                    .map(
                        hot ->
                            List.of(
                                hot.key().toString(),
                                value(hot),
                                Terminal.number(hot.rows().value()),
                                String.format(Locale.ROOT, "%.1f%%", 100 * hot.share())))),
            table(
                "Join order",
                List.of("", "order", "intermediate rows"),
                1,
                Stream.concat(
                    Stream.of(row("cheapest", explanation.cheapestOrder())),
                    explanation.sparkOrder().stream().map(order -> row("Spark's", order)))),
            table(
                "Join graph",
                List.of("keys"),
                0,
                explanation.keys().stream().map(key -> List.of(key.toString()))),
            table(
                explanation.exhaustive()
                    ? "Every connected sub-join"
                    : "The sub-joins met by joining the smallest pair first, and by Spark's order",
                List.of("relations", "rows", "interval"),
                2,
                explanation.subJoins().entrySet().stream()
                    .map(
                        part ->
                            List.of(
                                String.join(", ", part.getKey()),
                                rows(part.getValue()),
                                interval(part.getValue())))))
        .filter(table -> table.rows.size() > 1)
        .toList();
  }

  private static Table table(
      String title, List<String> headings, int figures, Stream<List<String>> rows) {
    return new Table(title, Stream.concat(Stream.of(headings), rows).toList(), figures);
  }

  private static List<String> row(String whose, Explanation.Order order) {
    return List.of(whose, order.toString(), Terminal.number(order.intermediateRows()));
  }

  static String rows(Estimate estimate) {
    return estimate.resolved() ? Terminal.number(estimate.value()) : "unresolved";
  }

  static String interval(Estimate estimate) {
    return estimate.exact()
        ? "exact"
        : Terminal.number(estimate.lower()) + " to " + Terminal.number(estimate.upper());
  }

  static String text(Explanation explanation) {
    List<String> lines =
        new ArrayList<>(List.of("Rows of the join", TextReport.of(explanation.rows())));
    for (Table table : tables(explanation)) {
      lines.addAll(List.of("", table.title));
      lines.addAll(Terminal.table(table.rows, table.figures));
    }
    explanation
        .cheapestOrder()
        .sql()
        .ifPresent(
            sql -> {
              lines.addAll(List.of("", "The query in the cheapest order"));
              sql.lines().forEach(line -> lines.add("  " + Terminal.harmless(line)));
            });
    return String.join(System.lineSeparator(), lines);
  }

  static String json(Explanation explanation) {
    ObjectNode json = JsonReport.of(explanation.rows());
    ArrayNode keys = json.putArray("keys");
    explanation.keys().forEach(key -> key.expressions().forEach(keys.addObject()::put));
    json.put("exhaustive", explanation.exhaustive());
    ArrayNode subJoins = json.putArray("subJoins");
    explanation
        .subJoins()
        .forEach(
            (relations, estimate) ->
                relations.forEach(
                    figures(subJoins.addObject(), estimate).putArray("relations")::add));
    json.set("cheapestOrder", json(explanation.cheapestOrder()));
    json.set("sparkOrder", explanation.sparkOrder().map(ExplainReport::json).orElse(null));
    ArrayNode hotKeys = json.putArray("hotKeys");
    explanation
        .hotKeys()
        .forEach(
            hot ->
                figures(
                    hotKeys
                        .addObject()
                        .put("key", hot.key().toString())
                        .put("value", value(hot))
                        .put("share", hot.share()),
                    hot.rows()));
    return json.toString();
  }

  private static ObjectNode figures(ObjectNode json, Estimate estimate) {
    JsonReport.putInterval(json, Interval.of(estimate));
    return json.put("exact", estimate.exact()).put("resolved", estimate.resolved());
  }

  private static ObjectNode json(Explanation.Order order) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("order", order.toString())
            .put("sql", order.sql().orElse(null));
    JsonReport.putNumber(json, "intermediateRows", order.intermediateRows());
    return json;
  }

  /** A string is in quotes, so that an empty one shows. */
  static String value(Explanation.HotKey hot) {
    Row value = hot.value();
    String parts =
        IntStream.range(0, value.size())
            .mapToObj(value::get)
            .map(ExplainReport::literal)
            .collect(Collectors.joining(", "));
    return value.size() == 1 ? parts : "(" + parts + ")";
  }

  private static String literal(@Nullable Object value) {
    if (value instanceof String text) {
      return "'" + text.replace("'", "''") + "'";
    }
    return value instanceof byte[] bytes
        ? "X'" + HexFormat.of().formatHex(bytes) + "'"
        : Objects.toString(value, "NULL");
  }
}
