package io.einsketch.cli;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Formats text and numbers for people. */
final class Terminal {
  private Terminal() {}

  /** Users' text on one line, with nothing in it that a terminal would act on. */
  static String line(String text) {
    return text.strip()
        .replaceAll("\\s+", " ")
        .replaceAll("[\\p{Cc}\\u202A-\\u202E\\u2066-\\u2069]", "?");
  }

  static String number(double value) {
    double magnitude = Math.abs(value);
    if (magnitude >= 1e15) {
      return String.format(Locale.ROOT, "%.4g", value);
    }
    boolean whole = magnitude >= 1000 || Math.abs(value - Math.rint(value)) <= 1e-9 * magnitude;
    return String.format(Locale.ROOT, whole ? "%,.0f" : "%.4g", value);
  }

  static String percent(double share) {
    return BigDecimal.valueOf(share)
            .movePointRight(2)
            .round(new MathContext(6))
            .stripTrailingZeros()
            .toPlainString()
        + "%";
  }

  static String bytes(long bytes) {
    int power = Math.min(3, (63 - Long.numberOfLeadingZeros(bytes | 1)) / 10);
    return power == 0
        ? bytes + " bytes"
        : String.format(
            Locale.ROOT, "%.1f %ciB", bytes / Math.pow(1024, power), "KMG".charAt(power - 1));
  }

  static String seconds(double seconds) {
    return String.format(Locale.ROOT, "%.2f s", seconds);
  }
}
