package io.einsketch.spark.internal.report;

import com.google.common.collect.Lists;
import io.einsketch.Estimate;
import io.einsketch.internal.join.explain.HotKeys;
import io.einsketch.spark.internal.result.ExplainedQuery;
import io.einsketch.spark.internal.result.ExplainedQuery.Order;
import io.einsketch.spark.internal.result.ExplainedQuery.SizedJoin;
import io.einsketch.spark.internal.result.ExplainedQuery.Step;
import io.einsketch.spark.internal.result.HotKey;
import io.einsketch.spark.internal.result.Literals;
import io.einsketch.spark.internal.text.Shown;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** An explanation as text. The HTML page shares some of its tables. */
public final class ExplainReport {
  static final String MATCHES = "How the rows match";

  private static final String BLOWS_UP = "  <- blows up";

  /** Leaves room for the figures on a screen of 120 columns. */
  private static final int PLAN_WIDTH = 76;

  private static final int MIN_LABEL = 30;

  /**
   * @param rows the first has the headings
   * @param figures how many of the last columns hold numbers
   */
  record Table(String title, List<List<String>> rows, int figures) {
    private Table firstRow() {
      return new Table(title, rows.subList(0, 2), figures);
    }

    private void addTo(List<String> lines) {
      lines.addAll(List.of("", title));
      lines.addAll(Display.table(rows, figures));
    }
  }

  private ExplainReport() {}

  private static Optional<Table> plan(ExplainedQuery explanation) {
    List<List<String>> rows = new ArrayList<>();
    addSteps(explanation.plan(), "", "", rows);
    return table("Spark's plan", List.of("step", "rows", "interval"), 2, rows.stream());
  }

  /** Takes the branches drawn before a step's own line, and before those of its inputs. */
  private static void addSteps(Step step, String first, String rest, List<List<String>> rows) {
    String mark = step.blowsUp() ? BLOWS_UP : "";
    int room = Math.max(MIN_LABEL, PLAN_WIDTH - first.length() - mark.length());
    rows.add(
        List.of(
            first + Display.shortened(Shown.line(step.label()), room) + mark,
            step.rows().map(ExplainReport::rows).orElse(""),
            step.rows().map(ExplainReport::interval).orElse("")));
    List<Step> inputs = step.inputs();
    for (int input = 0; input < inputs.size(); input++) {
      String branch = input + 1 < inputs.size() ? "| " : "  ";
      addSteps(inputs.get(input), rest + "+ ", rest + branch, rows);
    }
  }

  /**
   * Those of the join that blows up if it has any, and otherwise those of any join or the whole.
   */
  static Optional<Table> hotKeys(ExplainedQuery explanation) {
    List<HotKey> marked = hotKeys(explanation.joins().stream().filter(SizedJoin::blowsUp));
    List<HotKey> listed =
        Stream.of(marked, explanation.hotKeys(), hotKeys(explanation.joins().stream()))
            .filter(keys -> !keys.isEmpty())
            .findFirst()
            .orElse(List.of());
    return table(
        "Key values that make the most rows"
            + (marked.isEmpty() ? "" : " in the join that blows up"),
        List.of("key", "value", "rows", "share"),
        2,
        listed.stream().map(ExplainReport::row));
  }

  private static List<HotKey> hotKeys(Stream<SizedJoin> joins) {
    return joins
        .flatMap(join -> join.hotKeys().stream())
        .sorted(Comparator.comparingDouble(hot -> -hot.rows().value()))
        .limit(HotKeys.MAX_LISTED)
        .toList();
  }

  /** A line for each join whose matches were counted, from the first to run. */
  static List<String> matches(ExplainedQuery explanation) {
    return Lists.reverse(explanation.joins()).stream()
        .flatMap(join -> join.matching().stream().map(rows -> matches(join, rows)))
        .toList();
  }

  private static String matches(SizedJoin join, ExplainedQuery.Matching rows) {
    List<String> parts = new ArrayList<>(List.of(rows.relationship().toString()));
    if (rows.leftUnmatched() > 0) {
      parts.add(
          CheckReport.unmatched(
              rows.left(), rows.leftUnmatched(), Math.round(join.leftRows().value())));
    }
    if (rows.rightUnmatched() > 0 && rows.keepsRight()) {
      parts.add(
          CheckReport.unmatched(
              rows.right(), rows.rightUnmatched(), Math.round(join.rightRows().value())));
    }
    return CheckReport.name(rows.left(), rows.right(), rows.condition())
        + ": "
        + String.join("; ", parts);
  }

  /** The joins that test far more pairs than they keep, or that one task holds up. */
  static Optional<Table> work(ExplainedQuery explanation) {
    return table(
        "Work besides the rows",
        List.of("join on", "pairs tested", "busiest task"),
        2,
        explanation.joins().stream()
            .filter(
                join ->
                    join.busiestTaskShare().isPresent()
                        || join.pairs()
                            .filter(pairs -> pairs.value() > 2 * join.rows().value())
                            .isPresent())
            .map(
                join ->
                    List.of(
                        Display.shortened(join.condition(), PLAN_WIDTH),
                        join.pairs().map(ExplainReport::count).orElse(""),
                        join.busiestTaskShare()
                            .map(
                                share ->
                                    String.format(
                                        Locale.ROOT, "at least %.0f%%", Math.floor(100 * share)))
                            .orElse(""))));
  }

  private static Optional<Table> orders(ExplainedQuery explanation) {
    List<List<String>> rows = new ArrayList<>();
    if (explanation.hasOtherOrders()) {
      rows.add(row("cheapest", explanation.cheapestOrder()));
      explanation.sparkOrder().ifPresent(order -> rows.add(row("Spark's", order)));
    }
    return table("Join order", List.of("", "order", "intermediate rows"), 1, rows.stream());
  }

  private static Optional<Table> keys(ExplainedQuery explanation) {
    return table(
        "Join graph",
        List.of("keys"),
        0,
        explanation.keys().stream().map(key -> List.of(key.toString())));
  }

  static Optional<Table> subJoins(ExplainedQuery explanation) {
    return table(
        explanation.exhaustive()
            ? "Every connected sub-join"
            : "The sub-joins met by joining the smallest pair first, and by Spark's order",
        List.of("relations", "rows", "interval"),
        2,
        explanation.subJoins().entrySet().stream()
            .map(part -> row(part.getKey(), part.getValue())));
  }

  /** None if it has no rows. */
  private static Optional<Table> table(
      String title, List<String> headings, int figures, Stream<List<String>> rows) {
    List<List<String>> all = Stream.concat(Stream.of(headings), rows).toList();
    return all.size() > 1 ? Optional.of(new Table(title, all, figures)) : Optional.empty();
  }

  private static List<String> row(HotKey hot) {
    return List.of(hot.key().toString(), Literals.of(hot.value()), count(hot.rows()), share(hot));
  }

  private static List<String> row(List<String> relations, Estimate rows) {
    return List.of(String.join(", ", relations), rows(rows), interval(rows));
  }

  private static List<String> row(String whose, Order order) {
    return List.of(whose, order.tree(), Display.number(order.intermediateRows()));
  }

  /** Only the whole is 100%. */
  static String share(HotKey hot) {
    double share = hot.share() < 1 ? Math.min(hot.share(), 0.999) : 1;
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  static String rowsInWords(Estimate estimate) {
    String count = count(estimate);
    return count + (count.equals("1") ? " row" : " rows");
  }

  private static String count(Estimate estimate) {
    if (estimate.resolved()) {
      return (estimate.exact() ? "" : "about ") + Display.number(estimate.value());
    }
    return Double.isFinite(estimate.upper())
        ? "at most " + Display.number(estimate.upper())
        : "an unknown number of";
  }

  private static String rows(Estimate estimate) {
    return estimate.resolved() ? Display.number(estimate.value()) : "unresolved";
  }

  static String interval(Estimate estimate) {
    return estimate.exact()
        ? "exact"
        : Display.number(estimate.lower()) + " to " + Display.number(estimate.upper());
  }

  public static String text(ExplainedQuery explanation, boolean subJoins) {
    return String.join(
        System.lineSeparator(),
        explanation.measuresLargestJoin() ? "Rows of the largest join" : "Rows of the join",
        TextReport.of(explanation.rows()),
        details(explanation, subJoins));
  }

  /** The plan and the key value that makes the most rows, with an empty line before each. */
  public static String cause(ExplainedQuery explanation) {
    List<String> lines = new ArrayList<>();
    plan(explanation).ifPresent(table -> table.addTo(lines));
    hotKeys(explanation).ifPresent(table -> table.firstRow().addTo(lines));
    return String.join(System.lineSeparator(), lines);
  }

  /** All that follows the rows of the whole, with an empty line before each part. */
  public static String details(ExplainedQuery explanation, boolean subJoins) {
    List<String> lines = new ArrayList<>();
    plan(explanation).ifPresent(table -> table.addTo(lines));
    if (!matches(explanation).isEmpty()) {
      lines.addAll(List.of("", MATCHES));
      matches(explanation).forEach(line -> lines.add("  " + line));
    }
    hotKeys(explanation).ifPresent(table -> table.addTo(lines));
    work(explanation).ifPresent(table -> table.addTo(lines));
    explanation.cures().forEach(cure -> lines.addAll(List.of("", cure)));
    orders(explanation).ifPresent(table -> table.addTo(lines));
    if (subJoins) {
      keys(explanation).ifPresent(table -> table.addTo(lines));
      subJoins(explanation).ifPresent(table -> table.addTo(lines));
    }
    Optional<String> sql = explanation.cheapestOrder().sql();
    if (sql.isPresent() && explanation.hasOtherOrders()) {
      lines.addAll(List.of("", "The query in the cheapest order"));
      sql.get().lines().forEach(line -> lines.add("  " + Shown.harmless(line)));
    }
    return String.join(System.lineSeparator(), lines);
  }
}
