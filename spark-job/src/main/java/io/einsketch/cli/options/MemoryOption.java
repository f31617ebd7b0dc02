package io.einsketch.cli.options;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The limit on memory, as people write sizes. */
final class MemoryOption {
  private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?) ?(?:([kmgt])i?)?b?");

  @Option(
      names = "--max-memory",
      paramLabel = "BYTES",
      description = "Limit on all summaries together, such as 256m (default: 1g).")
  private @Nullable String text;

  long bytes() {
    if (text == null) {
      return Options.defaults().maxMemory();
    }
    Matcher parts = SIZE.matcher(text.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new BadInputException("--max-memory takes a size such as 256m or 2g, not " + text);
    }
    int power = parts.group(2) == null ? 0 : "kmgt".indexOf(parts.group(2)) + 1;
    return (long) (Double.parseDouble(parts.group(1)) * Math.pow(1024, power));
  }
}
