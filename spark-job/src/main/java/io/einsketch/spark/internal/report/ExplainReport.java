package io.einsketch.spark.internal.report;

import io.einsketch.Estimate;
import io.einsketch.spark.Explanation;
import io.einsketch.spark.PlanStep;
import io.einsketch.spark.internal.job.Literals;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** An explanation as text. Its tables also make up the HTML page. */
public final class ExplainReport {
  private static final String BLOWS_UP = "  <- blows up";

  /** Leaves room for the figures on a screen of 120 columns. */
  private static final int PLAN_WIDTH = 76;

  private static final int MIN_LABEL = 30;

  /**
   * @param rows the first has the headings
   * @param figures how many of the last columns hold numbers
   */
  record Table(String title, List<List<String>> rows, int figures) {}

  private ExplainReport() {}

  /** All but the plan. It leaves out those with no rows. */
  static List<Table> findings(Explanation explanation, boolean subJoins) {
    return Stream.of(
            hotKeys(explanation),
            orders(explanation),
            subJoins ? subJoins(explanation) : Stream.<Table>empty())
        .flatMap(Function.identity())
        .filter(table -> table.rows.size() > 1)
        .toList();
  }

  private static Table plan(Explanation explanation) {
    return table(
        "Spark's plan", List.of("step", "rows", "interval"), 2, lines(explanation.plan(), "", ""));
  }

  /** Takes the branches drawn before a step's own line, and before those of its inputs. */
  private static Stream<List<String>> lines(PlanStep step, String first, String rest) {
    String label = Display.line(step.label());
    int room =
        Math.max(MIN_LABEL, PLAN_WIDTH - first.length() - (step.blowsUp() ? BLOWS_UP.length() : 0));
    List<String> own =
        List.of(
            first
                + (label.length() > room ? label.substring(0, room - 3) + "..." : label)
                + (step.blowsUp() ? BLOWS_UP : ""),
            step.rows().map(ExplainReport::rows).orElse(""),
            step.rows().map(ExplainReport::interval).orElse(""));
    List<PlanStep> inputs = step.inputs();
    return Stream.concat(
        Stream.of(own),
        IntStream.range(0, inputs.size())
            .boxed()
            .flatMap(
                input ->
                    lines(
                        inputs.get(input),
                        rest + "+ ",
                        rest + (input + 1 < inputs.size() ? "| " : "  "))));
  }

  /** Those of the join that blows up if it has any, and otherwise those of the whole. */
  private static Stream<Table> hotKeys(Explanation explanation) {
    List<Explanation.HotKey> marked =
        explanation.joins().stream().flatMap(join -> join.hotKeys().stream()).toList();
    return Stream.of(
        table(
            "Key values that make the most rows"
                + (marked.isEmpty() ? "" : " in the join that blows up"),
            List.of("key", "value", "rows", "share"),
            2,
            (marked.isEmpty() ? explanation.hotKeys() : marked)
                .stream()
                    .map(
                        hot ->
                            List.of(
                                hot.key().toString(),
                                Literals.of(hot.value()),
                                hot.rows().resolved()
                                    ? Display.number(hot.rows().value())
                                    : "at most " + Display.number(hot.rows().upper()),
                                String.format(Locale.ROOT, "%.1f%%", 100 * hot.share())))));
  }

  private static Stream<Table> orders(Explanation explanation) {
    return explanation.measuresLargestJoin()
        ? Stream.empty()
        : Stream.of(
            table(
                "Join order",
                List.of("", "order", "intermediate rows"),
                1,
                Stream.concat(
                    Stream.of(row("cheapest", explanation.cheapestOrder())),
                    explanation.sparkOrder().stream().map(order -> row("Spark's", order)))));
  }

  private static Stream<Table> subJoins(Explanation explanation) {
    return Stream.of(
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
                            interval(part.getValue())))));
  }

  private static Table table(
      String title, List<String> headings, int figures, Stream<List<String>> rows) {
    return new Table(title, Stream.concat(Stream.of(headings), rows).toList(), figures);
  }

  private static List<String> row(String whose, Explanation.Order order) {
    return List.of(whose, order.toString(), Display.number(order.intermediateRows()));
  }

  static String rows(Estimate estimate) {
    return estimate.resolved() ? Display.number(estimate.value()) : "unresolved";
  }

  static String interval(Estimate estimate) {
    return estimate.exact()
        ? "exact"
        : Display.number(estimate.lower()) + " to " + Display.number(estimate.upper());
  }

  public static String text(Explanation explanation, boolean subJoins) {
    return String.join(
        System.lineSeparator(),
        explanation.measuresLargestJoin() ? "Rows of the largest join" : "Rows of the join",
        TextReport.of(explanation.rows()),
        details(explanation, subJoins));
  }

  /** All that follows the rows of the whole, with an empty line before each part. */
  public static String details(Explanation explanation, boolean subJoins) {
    List<String> lines = new ArrayList<>();
    for (Table table :
        Stream.concat(Stream.of(plan(explanation)), findings(explanation, subJoins).stream())
            .toList()) {
      lines.addAll(List.of("", table.title));
      lines.addAll(Display.table(table.rows, table.figures));
    }
    explanation
        .cheapestOrder()
        .sql()
        .ifPresent(
            sql -> {
              lines.addAll(List.of("", "The query in the cheapest order"));
              sql.lines().forEach(line -> lines.add("  " + Display.harmless(line)));
            });
    return String.join(System.lineSeparator(), lines);
  }
}
