package io.einsketch.spark.internal.job;

import io.einsketch.BadInputException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads sizes as people write them. */
public final class MemorySize {
  private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?) ?(?:([kmgt])i?)?b?");

  private MemorySize() {}

  /** Takes the name of the option, for the error. */
  public static long bytes(String option, String text) {
    Matcher parts = SIZE.matcher(text.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new BadInputException(option + " takes a size such as 256m or 2g, not " + text);
    }
    int power = parts.group(2) == null ? 0 : "kmgt".indexOf(parts.group(2)) + 1;
    return (long) (Double.parseDouble(parts.group(1)) * Math.pow(1024, power));
  }
}
