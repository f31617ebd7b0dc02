package io.einsketch.cli.tensor;

import io.einsketch.Options;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.compress.CompressedTensor;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.Output;
import io.einsketch.spark.internal.files.TensorOutput;
import io.einsketch.spark.internal.job.tensor.CompressionChoice;
import io.einsketch.spark.internal.job.tensor.TensorJobs;
import io.einsketch.spark.internal.options.KnownOption;
import io.einsketch.spark.internal.result.TensorFields;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "compress",
    description = "Write a tensor's higher-order count sketch.",
    sortOptions = false)
final class CompressCommand implements Runnable {
  static final class Size {
    @Option(
        names = "--ratio",
        paramLabel = "X",
        description =
            "Entries per counter, over all repetitions (default: 8, or what fits 64 MiB).")
    private @Nullable Double ratio;

    @Option(
        names = "--sizes",
        paramLabel = "M,N",
        split = ",",
        description = "For each mode; 0 leaves one unhashed.")
    private List<Integer> sizes = new ArrayList<>();
  }

  @Mixin private TensorFileOptions input = new TensorFileOptions();

  @Option(names = "--output", paramLabel = "FILE", required = true)
  private String output = "";

  @Option(
      names = "--shape",
      paramLabel = "M,N",
      split = ",",
      description = "In place of the file's own, so that the sketches of parts add up.")
  private List<Long> declared = new ArrayList<>();

  @ArgGroup private @Nullable Size size;

  @Option(names = "--flat", description = "A plain count sketch, with one size for the whole.")
  private boolean flat;

  @Option(names = "--random-buckets", description = "Do not fill short modes' buckets evenly.")
  private boolean randomBuckets;

  @Mixin private CommonOptions hashing = new CommonOptions(KnownOption.OF_COMPRESSION);
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Options options = hashing.given().toOptions();
    CompressionChoice choice =
        new CompressionChoice(
            Optional.ofNullable(size == null ? null : size.ratio),
            size == null ? List.of() : size.sizes,
            flat,
            randomBuckets,
            options.repetitions(),
            options.seed());
    sparkOptions.withSession(
        spark -> {
          Location file = TensorOutput.forSketch(Location.of(spark, output));
          CompressedTensor sketch = TensorJobs.compress(input.frame(spark), declared, choice);
          byte[] bytes = sketch.toBytes();
          Output.write(file, bytes);
          report.print(
              TensorFields.of(sketch)
                  .with("sizes", choice.forShape(sketch.shape()).sizesFor(sketch.shape()))
                  .with("bytes", bytes.length));
        });
  }
}
