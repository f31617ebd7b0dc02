package io.einsketch.spark.internal.report;

import io.einsketch.spark.PlanStep;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Spark's plan in SVG: a line for each step, indented below the step that reads it. The thickness
 * of an edge grows with the logarithm of the rows that pass through it.
 */
final class PlanDrawing {

  private static final int LINE_HEIGHT = 26;
  private static final int INDENT = 24;
  private static final int LABEL_WIDTH = 500;
  private static final int MAX_LABEL = 70;
  private static final int ROWS_WIDTH = 140;
  private static final int INTERVAL_WIDTH = 250;
  private static final double MAX_THICKNESS = 8;

  /** The root is its own parent. */
  private record Line(PlanStep step, int depth, int position, int parent) {

    double magnitude() {
      return step.rows().map(rows -> Math.log1p(Math.abs(rows.value()))).orElse(0.0);
    }
  }

  private final List<Line> lines = new ArrayList<>();
  private final double largestMagnitude;
  private final int width;

  private PlanDrawing(PlanStep root) {
    add(root, 0, 0);
    largestMagnitude =
        lines.stream().mapToDouble(Line::magnitude).filter(Double::isFinite).reduce(1, Math::max);
    width =
        x(lines.stream().mapToInt(Line::depth).reduce(0, Math::max))
            + LABEL_WIDTH
            + ROWS_WIDTH
            + INTERVAL_WIDTH;
  }

  private void add(PlanStep step, int depth, int parent) {
    int position = lines.size();
    lines.add(new Line(step, depth, position, parent));
    step.inputs().forEach(input -> add(input, depth + 1, position));
  }

  static Markup of(PlanStep root) {
    PlanDrawing drawing = new PlanDrawing(root);
    // From the last line up, so that a step lies over the edges of its inputs.
    List<Line> upwards = new ArrayList<>(drawing.lines);
    Collections.reverse(upwards);
    return Markup.of(
        """
        <svg role="img" aria-label="Spark's plan" width="%1$d" viewBox="0 0 %1$d %2$d">
        %3$s
        </svg>\
        """,
        drawing.width,
        LINE_HEIGHT * upwards.size(),
        Markup.all(upwards.stream().map(drawing::step)));
  }

  private Markup step(Line line) {
    PlanStep step = line.step;
    String label = Display.line(step.label());
    String mark = step.blowsUp() ? " (blows up)" : "";
    return Markup.of(
        "<g class=\"%s\" transform=\"translate(0 %d)\"><title>%s</title>%s<circle cx=\"%d\""
            + " r=\"6\"/>%s%s%s</g>",
        step.blowsUp() ? "hot" : "",
        LINE_HEIGHT * line.position + LINE_HEIGHT / 2,
        label,
        line.depth == 0 ? Markup.of("") : edge(line),
        x(line.depth),
        text(
            x(line.depth) + 12,
            "start",
            Display.shortened(label, MAX_LABEL - mark.length()) + mark),
        text(width - INTERVAL_WIDTH, "end", step.rows().map(ExplainReport::rows).orElse("")),
        text(width, "end", step.rows().map(ExplainReport::interval).orElse("")));
  }

  private Markup edge(Line line) {
    return Markup.of(
        "<path d=\"M%d %d V0 H%d\" fill=\"none\" stroke=\"darkgray\" stroke-width=\"%.1f\"/>",
        x(line.depth - 1),
        LINE_HEIGHT * (line.parent - line.position),
        x(line.depth),
        1 + (MAX_THICKNESS - 1) * Math.min(1, line.magnitude() / largestMagnitude));
  }

  private static Markup text(int x, String anchor, String text) {
    return Markup.of("<text x=\"%d\" y=\"4\" text-anchor=\"%s\">%s</text>", x, anchor, text);
  }

  private static int x(int depth) {
    return INDENT * depth + INDENT / 2;
  }
}
