package io.einsketch.spark.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.Estimate;
import io.einsketch.spark.Explanation;
import java.util.List;
import java.util.stream.IntStream;

/** An explanation as HTML, which has no script and loads nothing. */
public final class ExplainPage {

  private static final String DOCTYPE = "<!DOCTYPE html>";

  private static final String PAGE =
      DOCTYPE
          + """
          <html lang="en">
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
          <meta name="viewport" content="width=device-width, initial-scale=1">
          <title>einsketch explain</title>
          <style>:root { color-scheme: light dark; } body { max-width: 62rem; margin: 1rem auto; }</style>
          %s
          </html>
          """;

  /**
   * Every rule names our class, so that none reaches the rest of a notebook. The other two keep
   * Jupyter from taking dollar signs for mathematics.
   */
  private static final String SECTION =
      """
      <div class="einsketch tex2jax_ignore mathjax_ignore">
      <style>
      .einsketch { --line: #8886; --soft: #8881; --hot: #d9480f; color: CanvasText; background: Canvas; font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; padding: 0 1rem; }
      .einsketch h1 { margin-bottom: 0; } .einsketch h2 { font-size: 1.1rem; margin-top: 2rem; }
      .einsketch pre { background: var(--soft); padding: 1rem; white-space: pre-wrap; overflow-wrap: anywhere; }
      .einsketch table { border-collapse: collapse; width: 100%%; }
      .einsketch th, .einsketch td { border-bottom: 1px solid var(--line); padding: .3rem .6rem; text-align: left; overflow-wrap: anywhere; }
      .einsketch td:first-child { min-width: 4.5rem; white-space: pre-wrap; }
      .einsketch .figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
      .einsketch svg { display: block; max-width: 100%%; height: auto; margin: auto; font-size: 13px; }
      .einsketch text { fill: CanvasText; } .einsketch .graph text { text-anchor: middle; }
      .einsketch .key text { paint-order: stroke; stroke: Canvas; stroke-width: 5px; font-size: 12px; }
      .einsketch rect { fill: Canvas; stroke: CanvasText; } .einsketch line { stroke: gray; } .einsketch circle { fill: gray; }
      .einsketch .hot line { stroke: var(--hot); stroke-width: 3px; } .einsketch .hot path { stroke: var(--hot); }
      .einsketch .hot text, .einsketch .hot circle { fill: var(--hot); }
      </style>
      <h1>%s</h1>
      <p>%s</p>
      %s
      <h2>Spark's plan</h2>
      %s
      %s
      %s
      %s
      </div>\
      """;

  private ExplainPage() {}

  public static boolean begins(byte[] file) {
    return new String(file, UTF_8).regionMatches(true, 0, DOCTYPE, 0, DOCTYPE.length());
  }

  /** A whole page, with every sub-join and the query. */
  public static String of(String sql, Explanation explanation) {
    return Markup.of(PAGE, section(explanation, true, query("The query as given", sql))).toString();
  }

  /** An element for another page, such as a notebook. */
  public static String element(Explanation explanation) {
    return section(explanation, false, Markup.of("")).toString();
  }

  private static Markup section(Explanation explanation, boolean subJoins, Markup ending) {
    Estimate rows = explanation.rows();
    String subject = explanation.measuresLargestJoin() ? "The largest join has " : "This join has ";
    return Markup.of(
        SECTION,
        rows.resolved()
            ? subject + (rows.exact() ? "" : "about ") + Display.number(rows.value()) + " rows"
            : subject + "at most " + Display.number(rows.upper()) + " rows",
        rows.exact()
            ? "The count is exact."
            : ExplainReport.interval(rows)
                + ", at "
                + Display.percent(rows.confidence())
                + " confidence.",
        explanation.measuresLargestJoin() ? Markup.of("") : JoinDrawing.of(explanation),
        PlanDrawing.of(explanation.plan()),
        Markup.all(ExplainReport.findings(explanation, subJoins).stream().map(ExplainPage::table)),
        Markup.all(
            explanation.cheapestOrder().sql().stream()
                .map(sql -> query("The query in the cheapest order", sql))),
        ending);
  }

  private static Markup query(String title, String sql) {
    return Markup.of("<h2>%s</h2>\n<pre>%s</pre>", title, sql);
  }

  private static Markup table(ExplainReport.Table table) {
    return Markup.of(
        "<h2>%s</h2>\n<table>\n%s\n</table>",
        table.title(),
        Markup.all(
            IntStream.range(0, table.rows().size())
                .mapToObj(
                    row -> {
                      List<String> cells = table.rows().get(row);
                      return Markup.of(
                          "<tr>%s</tr>",
                          Markup.all(
                              IntStream.range(0, cells.size())
                                  .mapToObj(
                                      column ->
                                          Markup.of(
                                              "<%1$s class=\"%2$s\">%3$s</%1$s>",
                                              row == 0 ? "th" : "td",
                                              column >= cells.size() - table.figures()
                                                  ? "figure"
                                                  : "text",
                                              cells.get(column)))));
                    })));
  }
}
