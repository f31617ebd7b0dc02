package io.einsketch.cli;

import io.einsketch.BadInputException;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.options.TableOptions;
import io.einsketch.cli.report.Terminal;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.AnalysisException;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns exceptions into one line on standard error and an exit status. */
final class Failures {
  private static final int FAILED = 1;
  private static final int BAD_INPUT = 2;
  private static final Pattern UNREADABLE =
      Pattern.compile("\\[(CANNOT_READ_FILE|MALFORMED_RECORD)|Encountered error while reading");

  private Failures() {}

  static int badArguments(ParameterException problem, String[] unusedArguments) {
    CommandLine command = problem.getCommandLine();
    command
        .getErr()
        .println(
            "einsketch: "
                + Terminal.line(String.valueOf(problem.getMessage()).replaceFirst("^Error: ", "")));
    UnmatchedArgumentException.printSuggestions(problem, command.getErr());
    command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    return BAD_INPUT;
  }

  static int failed(Exception failure, CommandLine command, ParseResult unusedResult) {
    List<Throwable> causes =
        Stream.<Throwable>iterate(failure, Objects::nonNull, Throwable::getCause)
            .limit(20)
            .toList();
    Optional<Throwable> badInput = causes.stream().filter(Failures::blamesInput).findFirst();
    Throwable root = causes.get(causes.size() - 1);
    // Spark names the file that it could not read, and leaves the reason to a cause.
    String message =
        badInput
            .map(
                blamed ->
                    blamed instanceof BadInputException || blamed.equals(root)
                        ? message(blamed)
                        : message(blamed) + " " + message(root))
            .orElseGet(() -> message(root));
    command.getErr().println("einsketch: " + Terminal.line(withAdvice(message, command)));
    if (command.getParseResult().hasMatchedOption(SparkOptions.VERBOSE)) {
      failure.printStackTrace(command.getErr());
    }
    return badInput.isPresent() ? BAD_INPUT : FAILED;
  }

  private static String withAdvice(String message, CommandLine command) {
    if (message.contains("spark.driver.maxResultSize")) {
      return message + "; raise that setting, or make the summaries smaller";
    }
    return command.getMixins().values().stream()
        .flatMap(mixin -> mixin instanceof TableOptions tables ? Stream.of(tables) : Stream.empty())
        .flatMap(
            tables ->
                message.contains("[TABLE_OR_VIEW_NOT_FOUND]")
                    ? Stream.of(message + "; " + tables.advice())
                    : tables.adviceOnValues(message).stream())
        .findFirst()
        .orElse(message);
  }

  /**
   * SQLSTATE class 22 is bad data, and KD001 a file that cannot be read. Spark 3.5 has only words
   * for that.
   */
  private static boolean blamesInput(Throwable failure) {
    return failure instanceof BadInputException
        || failure instanceof AnalysisException
        || (failure instanceof SparkThrowable spark
            && (String.valueOf(spark.getSqlState()).matches("22...|KD001")
                || UNREADABLE.matcher(String.valueOf(failure.getMessage())).lookingAt()));
  }

  private static String message(Throwable failure) {
    if (failure instanceof AnalysisException analysis) {
      return analysis.getSimpleMessage();
    }
    return failure instanceof BadInputException || failure instanceof SparkThrowable
        ? String.valueOf(failure.getMessage())
        : failure.toString();
  }
}
