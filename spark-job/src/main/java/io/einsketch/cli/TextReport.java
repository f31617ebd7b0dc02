package io.einsketch.cli;

import io.einsketch.Estimate;
import io.einsketch.internal.method.Budget;
import java.util.ArrayList;
import java.util.List;

/** An estimate as a few labelled lines. */
final class TextReport {
  private TextReport() {}

  static String of(Estimate estimate) {
    List<String> lines = new ArrayList<>();
    lines.add(line("estimate", headline(estimate)));
    if (!estimate.exact()) {
      lines.add(
          line(
              "interval",
              "%s to %s (%s confidence)"
                  .formatted(
                      Terminal.number(estimate.lower()),
                      Terminal.number(estimate.upper()),
                      Terminal.percent(estimate.confidence()))));
    }
    estimate
        .suggestedSize()
        .ifPresent(size -> lines.add(line("advice", advice(size, estimate.repetitions()))));
    lines.add(
        line(
            "method",
            "%s at size %s x %d: %s"
                .formatted(
                    estimate.method(),
                    Terminal.number(estimate.size()),
                    estimate.repetitions(),
                    estimate.reason())));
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

  private static String headline(Estimate estimate) {
    if (estimate.exact()) {
      return Terminal.exactNumber(estimate.value())
          + (Terminal.isRounded(estimate.value()) ? " (exact, but for rounding)" : " (exact)");
    }
    return estimate.resolved()
        ? Terminal.number(estimate.value())
        : "none: noise hides the answer at this size; it is at most "
            + Terminal.number(estimate.upper());
  }

  private static String advice(long size, int repetitions) {
    if (size > Budget.MAX_SIZE) {
      return "this needs a size near %s, which is beyond the limit"
          .formatted(Terminal.number((double) size));
    }
    return "try --size %d, with --max-memory of at least %s a table"
        .formatted(size, Terminal.bytes(size * repetitions * Double.BYTES));
  }
}
