package io.einsketch.cli;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The limit that stops a pipeline, and whether any estimate has passed it. */
final class GateOption {
  private static final int TRIPPED = 3;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec = CommandSpec.create();

  @Option(
      names = "--fail-above",
      paramLabel = "N",
      description = "Exit with status 3 if an estimate is above N, or is unresolved and may be.")
  private @Nullable Double limit;

  private boolean tripped;

  void requireValid() {
    if (limit != null && limit.isNaN()) {
      throw new BadInputException("--fail-above takes a number");
    }
  }

  /** Takes the words that say which estimate this is, if there are several. */
  void check(String prefix, Estimate estimate) {
    if (limit != null && estimate.exceeds(limit)) {
      Terminal.notice(spec, prefix + new JoinTooLargeException(estimate, limit).getMessage());
      tripped = true;
    }
  }

  int status() {
    return tripped ? TRIPPED : 0;
  }
}
