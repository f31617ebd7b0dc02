package io.einsketch.spark.internal.session;

import com.google.errorprone.annotations.FormatMethod;
import io.einsketch.Estimate;
import io.einsketch.spark.internal.job.Literals;
import io.einsketch.spark.internal.size.Matches;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** What the guard says about a join. */
final class RunawayText {
  private RunawayText() {}

  static String problem(String join, Estimate rows, double limit, List<Matches.Value> hot) {
    String size =
        rows.exact()
            ? format("%,.0f rows (exact)", rows.value())
            : format(
                "about %,.0f rows (%,.0f to %,.0f, with %.0f%% confidence)",
                rows.value(), rows.lower(), rows.upper(), 100 * rows.confidence());
    return format(
        "The %s, would make %s, above the limit of %,.0f.%s", join, size, limit, cause(hot));
  }

  static String remedy(Estimate rows) {
    double enough = Double.isFinite(rows.upper()) ? rows.upper() : 10 * rows.value();
    return format(
        "To let it through, SET %s = %.0f or higher, or SET %s = warn.",
        Settings.MAX_ROWS, Math.ceil(enough), Settings.ACTION);
  }

  static String undecided(String join, Estimate rows, double limit) {
    return format(
        "The %s, makes from %,.0f to %,.0f rows, so einsketch cannot tell whether it is above the"
            + " limit of %,.0f. It runs.",
        join, rows.lower(), rows.upper(), limit);
  }

  private static String cause(List<Matches.Value> hot) {
    return hot.stream()
        .collect(
            Collectors.groupingBy(
                Matches.Value::key,
                LinkedHashMap::new,
                Collectors.mapping(RunawayText::value, Collectors.joining("; "))))
        .entrySet()
        .stream()
        .map(key -> format(" Hot keys of %s: %s.", key.getKey(), key.getValue()))
        .collect(Collectors.joining());
  }

  private static String value(Matches.Value hot) {
    return Literals.of(hot.value())
        + hot.rows().entrySet().stream()
            .map(table -> format("%,.0f rows of %s", rounded(table.getValue()), table.getKey()))
            .collect(Collectors.joining(" and ", " is in about ", ""));
  }

  /** These counts come from samples. */
  private static double rounded(double rows) {
    return BigDecimal.valueOf(rows).round(new MathContext(2)).doubleValue();
  }

  @FormatMethod
  private static String format(String template, Object... arguments) {
    return String.format(Locale.ROOT, template, arguments);
  }
}
