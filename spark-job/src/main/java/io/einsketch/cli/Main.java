package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.BadInputException;
import io.einsketch.cli.check.CheckCommand;
import io.einsketch.cli.demo.DemoCommand;
import io.einsketch.cli.estimate.EstimateCommand;
import io.einsketch.cli.explain.ExplainCommand;
import io.einsketch.cli.generate.GenerateCommand;
import io.einsketch.cli.graph.GraphCommand;
import io.einsketch.cli.sketch.SketchCommand;
import io.einsketch.cli.tensor.EinsumCommand;
import io.einsketch.cli.tensor.TensorCommand;
import io.einsketch.spark.internal.options.SparkLine;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/** The entry point for spark-submit and the launcher. */
@Command(
    name = "einsketch",
    description = "Tells how big a join is before you run it.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    subcommands = {
      DemoCommand.class,
      EstimateCommand.class,
      ExplainCommand.class,
      CheckCommand.class,
      GraphCommand.class,
      EinsumCommand.class,
      SketchCommand.class,
      TensorCommand.class,
      GenerateCommand.class
    })
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    try {
      SparkLine.running().requireSupported();
    } catch (BadInputException e) {
      System.err.println("einsketch: " + e.getMessage());
      System.exit(CommandLine.ExitCode.USAGE);
    }
    int status =
        run(
            new PrintWriter(System.out, true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            arguments);
    if (status != 0) {
      System.exit(status);
    }
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main());
  }

  static int run(PrintWriter out, PrintWriter err, String... arguments) {
    return commandLine()
        .setOut(out)
        .setErr(err)
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(Failures::badArguments)
        .setExecutionExceptionHandler(Failures::failed)
        .setExecutionStrategy(Main::executeIfLegible)
        .execute(arguments);
  }

  /** The JVM replaces what the locale cannot decode, which would change a query's literals. */
  private static int executeIfLegible(ParseResult parsed) {
    if (parsed.originalArgs().stream().anyMatch(argument -> argument.contains("\uFFFD"))) {
      throw new ParameterException(
          parsed.commandSpec().commandLine(),
          "an argument has characters that the locale cannot decode; write it in UTF-8, and set"
              + " LC_ALL=C.UTF-8");
    }
    return new CommandLine.RunLast().execute(parsed);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"einsketch " + Main.class.getPackage().getImplementationVersion()};
    }
  }
}
