package io.einsketch.cli.tensor;

import io.einsketch.Options;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.cli.report.Terminal;
import io.einsketch.decompose.Cp;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.NpyFolder;
import io.einsketch.spark.internal.input.DenseFiles;
import io.einsketch.spark.internal.job.TensorJobs;
import io.einsketch.spark.internal.report.Display;
import io.einsketch.tensor.CpOptions;
import io.einsketch.tensor.CpResult;
import io.einsketch.tensor.Tensor;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "cp",
    description = "Find a CP decomposition by sketched alternating least squares.",
    sortOptions = false)
final class CpCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private TensorFileOptions input = new TensorFileOptions();

  @Option(names = "--rank", paramLabel = "R", required = true)
  private int rank;

  @Option(
      names = "--output",
      paramLabel = "DIR",
      description = "A new folder for weights.npy, factor0.npy, factor1.npy...")
  private @Nullable String output;

  @Option(
      names = "--exact",
      description = "Do not sketch. The tensor must fit in memory, zeros and all.")
  private boolean exact;

  @Option(
      names = "--distributed",
      description = "Sketch a .npy file on the executors, as other formats always are.")
  private boolean distributed;

  @Option(
      names = "--size",
      paramLabel = "M",
      description = "Of the sketches (default: 8 x order x rank, and at least 200).")
  private @Nullable Integer size;

  @Option(names = "--starts", paramLabel = "N", description = "Random starts (default: 3).")
  private @Nullable Integer starts;

  @Option(names = "--max-sweeps", paramLabel = "N", description = "From each start (default: 500).")
  private @Nullable Integer maxSweeps;

  @Option(
      names = "--tolerance",
      paramLabel = "T",
      description = "Stop when a sweep changes the error by no more (default: 1e-7).")
  private @Nullable Double tolerance;

  @Option(names = "--seed", paramLabel = "S", description = "Default: 42.")
  private long seed = Options.defaults().seed();

  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  private long sweeps;
  private long lastShown = System.nanoTime();

  @Override
  public void run() {
    CpOptions options = options();
    sparkOptions.withFiles(
        conf -> {
          Optional<NpyFolder> folder =
              Optional.ofNullable(output).map(name -> new NpyFolder(Location.of(conf, name)));
          long start = System.nanoTime();
          Consumer<CpResult> finish =
              result -> finish(result, options, folder, (System.nanoTime() - start) / 1e9);
          if (!distributed && DenseFiles.isNpy(Location.of(conf, input.path()))) {
            finish.accept(
                exact ? Cp.exact(input.npy(conf), options) : Cp.sketched(input.npy(conf), options));
          } else {
            sparkOptions.withSession(
                spark ->
                    finish.accept(
                        exact
                            ? Cp.exact(DenseFiles.collect(input.frame(spark)), options)
                            : TensorJobs.cp(input.frame(spark), options)));
          }
        });
  }

  private CpOptions options() {
    CpOptions options = CpOptions.ofRank(rank).withSeed(seed).withProgress(this::showProgress);
    options = size == null ? options : options.withSize(size);
    options = starts == null ? options : options.withStarts(starts);
    options = maxSweeps == null ? options : options.withMaxSweeps(maxSweeps);
    return tolerance == null ? options : options.withTolerance(tolerance);
  }

  private void showProgress(double error) {
    sweeps++;
    if (System.nanoTime() - lastShown > TimeUnit.SECONDS.toNanos(2)) {
      Terminal.notice(
          spec,
          "at sweep %d, counting all starts, the relative error is near %s"
              .formatted(sweeps, Display.number(error)));
      lastShown = System.nanoTime();
    }
  }

  private void finish(
      CpResult result, CpOptions options, Optional<NpyFolder> folder, double seconds) {
    Map<String, Tensor> arrays =
        new HashMap<>(Map.of("weights", Tensor.of(result.weights(), rank)));
    IntStream.range(0, result.factors().size())
        .forEach(mode -> arrays.put("factor" + mode, result.factors().get(mode)));
    folder.ifPresent(target -> target.write(arrays));
    if (!result.converged()) {
      Terminal.notice(
          spec,
          "warning: the error was still changing after %d sweeps; see --max-sweeps"
              .formatted(result.sweeps()));
    }
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("relativeError", result.relativeError());
    fields.put("shape", result.factors().stream().map(factor -> factor.size(0)).toList());
    fields.put("rank", rank);
    fields.put("method", exact ? "exact" : "sketched");
    fields.put("size", exact ? 0 : options.size(result.factors().size()));
    fields.put("seed", seed);
    fields.put("sweeps", result.sweeps());
    fields.put("converged", result.converged());
    fields.put("seconds", seconds);
    spec.commandLine().getOut().println(report.of(fields));
  }
}
