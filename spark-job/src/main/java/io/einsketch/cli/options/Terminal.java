package io.einsketch.cli.options;

import io.einsketch.spark.internal.text.Shown;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;

/** Tells the user things on standard error. */
public final class Terminal {

  private Terminal() {}

  public static void notice(CommandSpec command, String text) {
    command.commandLine().getErr().println("einsketch: " + Shown.line(text));
  }

  public static void warn(CommandSpec command, List<String> warnings) {
    warnings.forEach(warning -> notice(command, "warning: " + warning));
  }
}
