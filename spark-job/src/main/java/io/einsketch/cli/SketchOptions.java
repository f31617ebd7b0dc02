package io.einsketch.cli;

import io.einsketch.BadInputException;
import io.einsketch.Method;
import io.einsketch.Options;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The command-line form of {@link Options}. What is not given keeps its default there. */
final class SketchOptions {
  @Option(
      names = "--method",
      paramLabel = "NAME",
      description = "One of: ${COMPLETION-CANDIDATES} (default: auto).")
  private @Nullable Method method;

  @Option(
      names = "--size",
      paramLabel = "M",
      description = "Counters per repetition (default: 262144).")
  private @Nullable Integer size;

  @Option(
      names = "--repetitions",
      paramLabel = "R",
      description = "Independent sketches (default: 5).")
  private @Nullable Integer repetitions;

  @Option(
      names = "--seed",
      paramLabel = "S",
      description = "Source of the hash functions (default: 42).")
  private @Nullable Long seed;

  @Option(
      names = "--confidence",
      paramLabel = "C",
      description = "Confidence of the interval (default: 0.95).")
  private @Nullable Double confidence;

  @Option(
      names = "--relative-error",
      paramLabel = "E",
      description =
          "Grow the size until the interval is within this share of the estimate, such as 0.01.")
  private @Nullable Double relativeError;

  @Option(
      names = "--epsilon",
      paramLabel = "E",
      description =
          "Size convolution or recursive so that the error is at most E times the product of the"
              + " tables' norms.")
  private @Nullable Double epsilon;

  @Option(
      names = "--delta",
      paramLabel = "D",
      description = "The chance that --epsilon is missed (default: 1 - confidence).")
  private @Nullable Double delta;

  @Option(
      names = "--max-memory",
      paramLabel = "BYTES",
      description = "Limit on all summaries together, such as 256m (default: 1g).")
  private @Nullable String maxMemory;

  Options toOptions() {
    if (epsilon != null && (size != null || repetitions != null)) {
      throw new BadInputException(
          "--epsilon chooses --size and --repetitions; give one or the other");
    }
    if (delta != null && (epsilon == null || confidence != null)) {
      throw new BadInputException("--delta goes with --epsilon, in place of --confidence");
    }
    Options options = Options.defaults();
    options = method == null ? options : options.withMethod(method);
    options = size == null ? options : options.withSize(size);
    options = repetitions == null ? options : options.withRepetitions(repetitions);
    options = seed == null ? options : options.withSeed(seed);
    options = confidence == null ? options : options.withConfidence(confidence);
    options = relativeError == null ? options : options.withRelativeError(relativeError);
    options = maxMemory == null ? options : options.withMaxMemory(bytes(maxMemory));
    return epsilon == null
        ? options
        : options.withGuarantee(epsilon, delta == null ? 1 - options.confidence() : delta);
  }

  private static long bytes(String text) {
    Matcher parts =
        Pattern.compile("(\\d+(?:\\.\\d+)?) ?(?:([kmgt])i?)?b?")
            .matcher(text.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new BadInputException("--max-memory takes a size such as 256m or 2g, not " + text);
    }
    int power = parts.group(2) == null ? 0 : "kmgt".indexOf(parts.group(2)) + 1;
    return (long) (Double.parseDouble(parts.group(1)) * Math.pow(1024, power));
  }
}
