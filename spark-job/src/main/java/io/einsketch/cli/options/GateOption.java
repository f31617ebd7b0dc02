package io.einsketch.cli.options;

import io.einsketch.BadInputException;
import io.einsketch.JoinTooLargeException;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The limit that stops a pipeline, and whether any estimate has passed it. */
public final class GateOption {
  /** The exit status of a command whose gate has tripped. */
  public static final int TRIPPED = 3;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec = CommandSpec.create();

  @Option(
      names = "--fail-above",
      paramLabel = "N",
      description = "Exit with status 3 if a join or a count has more than N rows, or may have.")
  private double limit = Double.POSITIVE_INFINITY;

  private boolean tripped;

  public void requireValid() {
    if (Double.isNaN(limit)) {
      throw new BadInputException("--fail-above takes a number");
    }
  }

  /** Takes the words that say which query this is, if there are several. */
  public void trip(String prefix, JoinTooLargeException excess) {
    Terminal.notice(spec, prefix + excess.getMessage());
    tripped = true;
  }

  /** Infinite if none was given. */
  public double limit() {
    return limit;
  }

  public int status() {
    return tripped ? TRIPPED : 0;
  }
}
