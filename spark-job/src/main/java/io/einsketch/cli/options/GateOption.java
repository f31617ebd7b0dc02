package io.einsketch.cli.options;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.cli.report.Terminal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The limit that stops a pipeline, and whether any estimate has passed it. */
public final class GateOption {
  private static final int TRIPPED = 3;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec = CommandSpec.create();

  @Option(
      names = "--fail-above",
      paramLabel = "N",
      description = "Exit with status 3 if an estimate is above N, or is unresolved and may be.")
  private @Nullable Double limit;

  private boolean tripped;

  public void requireValid() {
    if (limit != null && limit.isNaN()) {
      throw new BadInputException("--fail-above takes a number");
    }
  }

  /** Takes the words that say which estimate this is, if there are several. */
  public void check(String prefix, Estimate estimate) {
    if (limit != null && estimate.exceeds(limit)) {
      Terminal.notice(spec, prefix + new JoinTooLargeException(estimate, limit).getMessage());
      tripped = true;
    }
  }

  public int status() {
    return tripped ? TRIPPED : 0;
  }
}
