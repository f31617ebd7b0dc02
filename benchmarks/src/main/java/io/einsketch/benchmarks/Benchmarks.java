package io.einsketch.benchmarks;

import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point of {@code benchmarks/run}. Results are Markdown tables on standard output. */
@Command(
    name = "benchmarks/run",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      AccuracyBenchmark.class,
      ScaleBenchmark.class,
      SpeedBenchmark.class,
      KeysBenchmark.class,
      LookupsBenchmark.class,
      RowsBenchmark.class,
      QuickBenchmark.class,
      GrowthBenchmark.class,
      StoredBenchmark.class,
      GraphBenchmark.class,
      QuestionsBenchmark.class,
      PlansBenchmark.class,
      SessionBenchmark.class,
      ShapesBenchmark.class,
      CheckBenchmark.class,
      RewritesBenchmark.class,
      CompressionBenchmark.class,
      EmbeddingBenchmark.class,
      TensorBenchmark.class,
      SparseCpBenchmark.class,
      RepeatBenchmark.class
    })
public final class Benchmarks {
  private Benchmarks() {}

  public static void main(String[] arguments) {
    System.exit(
        new CommandLine(new Benchmarks())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(arguments));
  }

  @Command(
      name = "kernel",
      description = "Updates, merging and combining under JMH, beside Spark's CountMinSketch.")
  void kernel() throws IOException {
    org.openjdk.jmh.Main.main(new String[] {KernelBenchmark.class.getName()});
  }
}
