package io.einsketch.cli.options;

import io.einsketch.Options;
import io.einsketch.spark.internal.job.MemorySize;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The limit on memory, as people write sizes. */
final class MemoryOption {
  @Option(
      names = "--max-memory",
      paramLabel = "BYTES",
      description = "Limit on all summaries together, such as 256m (default: 1g).")
  private @Nullable String text;

  long bytes() {
    return text == null ? Options.defaults().maxMemory() : MemorySize.bytes("--max-memory", text);
  }
}
