package io.einsketch.cli;

import io.einsketch.Estimate;
import java.util.ArrayList;
import java.util.List;

/** An estimate as a few labelled lines. */
final class TextReport {
  private TextReport() {}

  static String of(Estimate estimate) {
    List<String> lines = new ArrayList<>();
    String range =
        "%s to %s (%s confidence)"
            .formatted(
                Terminal.number(estimate.lower()),
                Terminal.number(estimate.upper()),
                Terminal.percent(estimate.confidence()));
    if (estimate.exact()) {
      lines.add(line("estimate", Terminal.number(estimate.value()) + " (exact)"));
    } else {
      lines.add(
          line(
              "estimate",
              estimate.resolved()
                  ? Terminal.number(estimate.value())
                  : "hidden by noise at this size; at most " + Terminal.number(estimate.upper())));
      lines.add(line("interval", range));
    }
    lines.add(
        line(
            "method",
            "%s, size %s x %d"
                .formatted(
                    estimate.method(), Terminal.number(estimate.size()), estimate.repetitions())));
    lines.add(
        line(
            "cost",
            "%s rows read, %s of summaries, %s"
                .formatted(
                    Terminal.number((double) estimate.rowsRead()),
                    Terminal.bytes(estimate.sketchBytes()),
                    Terminal.seconds(estimate.seconds()))));
    return String.join(System.lineSeparator(), lines);
  }

  static String line(String label, String text) {
    return "  %-9s %s".formatted(label, text);
  }
}
