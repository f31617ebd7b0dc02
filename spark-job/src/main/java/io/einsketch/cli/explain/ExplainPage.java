package io.einsketch.cli.explain;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.Estimate;
import io.einsketch.cli.report.Terminal;
import io.einsketch.spark.Explanation;
import java.util.List;
import java.util.stream.IntStream;

/** An explanation as one page, which has no script and loads nothing. */
final class ExplainPage {
  private static final String DOCTYPE = "<!DOCTYPE html>";
  private static final String PAGE =
      DOCTYPE
          + """

          <html lang="en">
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
          <meta name="viewport" content="width=device-width, initial-scale=1">
          <title>einsketch explain</title>
          <style>
          :root { color-scheme: light dark; --line: #8886; --soft: #8881; --hot: #d9480f; }
          body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
          h1 { margin-bottom: 0; } h2 { font-size: 1.1rem; margin-top: 2rem; }
          pre { background: var(--soft); padding: 1rem; white-space: pre-wrap; overflow-wrap: anywhere; }
          table { border-collapse: collapse; width: 100%%; }
          th, td { border-bottom: 1px solid var(--line); padding: .3rem .6rem; text-align: left; overflow-wrap: anywhere; }
          td:first-child { min-width: 4.5rem; white-space: pre-wrap; }
          .figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
          svg { display: block; max-width: 100%%; height: auto; margin: auto; }
          svg text { fill: CanvasText; text-anchor: middle; font-size: 13px; }
          svg .key text { paint-order: stroke; stroke: Canvas; stroke-width: 5px; font-size: 12px; }
          svg rect { fill: Canvas; stroke: CanvasText; } svg line { stroke: gray; } svg circle { fill: gray; }
          svg .hot line { stroke: var(--hot); stroke-width: 3px; } svg .hot text, svg .hot circle { fill: var(--hot); }
          </style>
          <h1>%s</h1>
          <p>%s</p>
          %s
          %s
          %s
          <h2>The query as given</h2>
          <pre>%s</pre>
          </html>
          """;

  private ExplainPage() {}

  static boolean begins(byte[] file) {
    return new String(file, UTF_8).regionMatches(true, 0, DOCTYPE, 0, DOCTYPE.length());
  }

  static String of(String sql, Explanation explanation) {
    Estimate rows = explanation.rows();
    String subject = explanation.measuresLargestJoin() ? "The largest join has " : "This join has ";
    return Markup.of(
            PAGE,
            rows.resolved()
                ? subject + (rows.exact() ? "" : "about ") + Terminal.number(rows.value()) + " rows"
                : subject + "at most " + Terminal.number(rows.upper()) + " rows",
            rows.exact()
                ? "The count is exact."
                : ExplainReport.interval(rows)
                    + ", at "
                    + Terminal.percent(rows.confidence())
                    + " confidence.",
            explanation.measuresLargestJoin() ? Markup.of("") : JoinDrawing.of(explanation),
            Markup.all(ExplainReport.tables(explanation, true).stream().map(ExplainPage::table)),
            Markup.all(
                explanation.cheapestOrder().sql().stream()
                    .map(
                        text ->
                            Markup.of(
                                "<h2>The query in the cheapest order</h2>\n<pre>%s</pre>", text))),
            sql)
        .toString();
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
