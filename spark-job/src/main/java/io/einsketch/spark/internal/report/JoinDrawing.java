package io.einsketch.spark.internal.report;

import static java.util.Objects.requireNonNull;

import io.einsketch.spark.Explanation;
import io.einsketch.spark.internal.job.Literals;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The join graph in SVG: relations on an ellipse, and each key as a point among those that have it.
 */
final class JoinDrawing {
  private static final int BOX_WIDTH = 150;
  private static final int BOX_HEIGHT = 46;
  private static final int MAX_LABEL = 20;

  /** A key is marked if one of its values makes this share of the rows. */
  private static final double HOT_SHARE = 0.1;

  private record Point(double x, double y) {}

  private final Explanation explanation;
  private final Map<String, Point> places = new LinkedHashMap<>();
  private final double radiusX;
  private final double radiusY;

  private JoinDrawing(Explanation explanation) {
    this.explanation = explanation;
    Set<String> names = new LinkedHashSet<>();
    explanation.subJoins().keySet().stream()
        .filter(part -> part.size() == 1)
        .forEach(part -> visit(part.get(0), names));
    radiusX = Math.max(280, 56.0 * names.size());
    radiusY = names.size() <= 2 ? 0 : radiusX * 0.5;
    for (String name : names) {
      double angle = Math.PI + 2 * Math.PI * places.size() / names.size();
      places.put(
          name,
          new Point(names.size() == 1 ? 0 : radiusX * Math.cos(angle), radiusY * Math.sin(angle)));
    }
  }

  /** Depth first, so that neighbours sit side by side and few lines cross. */
  private void visit(String name, Set<String> seen) {
    if (seen.add(name)) {
      explanation.keys().stream()
          .map(key -> key.expressions().keySet())
          .filter(holders -> holders.contains(name))
          .flatMap(Set::stream)
          .forEach(neighbour -> visit(neighbour, seen));
    }
  }

  static Markup of(Explanation explanation) {
    JoinDrawing drawing = new JoinDrawing(explanation);
    double width = 2 * drawing.radiusX + BOX_WIDTH + 20;
    double height = 2 * drawing.radiusY + BOX_HEIGHT + 30;
    return Markup.of(
        "<svg class=\"graph\" role=\"img\" aria-label=\"The join graph\" width=\"%.0f\""
            + " viewBox=\"%.0f %.0f %.0f %.0f\">\n"
            + "%s\n"
            + "%s\n"
            + "</svg>",
        width,
        -width / 2,
        -height / 2,
        width,
        height,
        Markup.all(explanation.keys().stream().map(drawing::key)),
        Markup.all(drawing.places.keySet().stream().map(drawing::relation)));
  }

  private Markup key(Explanation.Key key) {
    List<Point> ends = key.expressions().keySet().stream().map(places::get).toList();
    Point middle =
        new Point(
            ends.stream().mapToDouble(Point::x).average().orElseThrow(),
            ends.stream().mapToDouble(Point::y).average().orElseThrow());
    Optional<Explanation.HotKey> hot =
        explanation.hotKeys().stream()
            .filter(value -> value.key().equals(key) && value.share() >= HOT_SHARE)
            .findFirst();
    Map.Entry<String, String> first = key.expressions().entrySet().iterator().next();
    String label = shortened(first.getValue().replace("`", "").replace(first.getKey() + ".", ""));
    String culprit =
        hot.map(
                value ->
                    String.format(
                        Locale.ROOT,
                        "%s makes %.0f%%",
                        shortened(Literals.of(value.value())),
                        100 * value.share()))
            .orElse("");
    return Markup.of(
        "<g class=\"key %s\"><title>%s</title>%s<circle cx=\"%.0f\" cy=\"%.0f\" r=\"4\"/><text"
            + " x=\"%.0f\" y=\"%.0f\">%s</text><text x=\"%.0f\" y=\"%.0f\">%s</text></g>",
        hot.isPresent() ? "hot" : "",
        key,
        Markup.all(
            ends.stream()
                .map(
                    end ->
                        Markup.of(
                            "<line x1=\"%.0f\" y1=\"%.0f\" x2=\"%.0f\" y2=\"%.0f\"/>",
                            middle.x, middle.y, end.x, end.y))),
        middle.x,
        middle.y,
        middle.x,
        middle.y - 9,
        label,
        middle.x,
        middle.y + 19,
        culprit);
  }

  private Markup relation(String name) {
    Point place = requireNonNull(places.get(name));
    return Markup.of(
        "<g transform=\"translate(%.0f %.0f)\"><title>%s</title><rect x=\"%d\" y=\"%d\""
            + " width=\"%d\" height=\"%d\" rx=\"6\"/><text y=\"-3\""
            + " font-weight=\"bold\">%s</text><text y=\"14\">rows: %s</text></g>",
        place.x,
        place.y,
        name,
        -BOX_WIDTH / 2,
        -BOX_HEIGHT / 2,
        BOX_WIDTH,
        BOX_HEIGHT,
        shortened(name),
        ExplainReport.rows(requireNonNull(explanation.subJoins().get(List.of(name)))));
  }

  private static String shortened(String text) {
    return Display.shortened(text, MAX_LABEL);
  }
}
