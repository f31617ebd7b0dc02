package io.einsketch.cli.tensor;

import io.einsketch.BadInputException;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.decompose.Cp;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.NpyFolder;
import io.einsketch.spark.internal.input.tensor.NanPolicy;
import io.einsketch.spark.internal.input.tensor.NpyFile;
import io.einsketch.spark.internal.job.tensor.CpJob;
import io.einsketch.spark.internal.options.KnownOption;
import io.einsketch.spark.internal.report.Display;
import io.einsketch.spark.internal.result.TensorFields;
import io.einsketch.tensor.CpOptions;
import io.einsketch.tensor.CpResult;
import io.einsketch.tensor.Tensor;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "cp",
    description = "Find a CP decomposition by alternating least squares.",
    sortOptions = false)
final class CpCommand implements Runnable {

  @Mixin private TensorFileOptions input = new TensorFileOptions();

  @Option(names = "--rank", paramLabel = "R", required = true)
  private int rank;

  @Option(
      names = "--output",
      paramLabel = "DIR",
      description = "A new folder for weights.npy, factor0.npy, factor1.npy...")
  private @Nullable String output;

  @Option(
      names = "--distributed",
      description = "Keep the entries on the executors, even if the driver could hold them.")
  private boolean distributed;

  @Mixin private CommonOptions fit = new CommonOptions(KnownOption.OF_CP);
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  private long sweeps;
  private long lastShown = System.nanoTime();

  @Override
  public void run() {
    CpOptions options = fit.given().toCpOptions(rank).withProgress(this::showProgress);
    if (options.nanAsMissing() && input.nan() == NanPolicy.ZERO) {
      throw new BadInputException("give --nan-as-zero or --nan-as-missing, not both");
    }
    sparkOptions.withFiles(conf -> decompose(conf, options));
  }

  private void decompose(Configuration conf, CpOptions options) {
    Optional<NpyFolder> folder =
        Optional.ofNullable(output).map(name -> new NpyFolder(Location.of(conf, name)));
    long start = System.nanoTime();
    Consumer<CpResult> finish =
        result -> {
          double seconds = (System.nanoTime() - start) / 1e9;
          folder.ifPresent(target -> target.write(arrays(result)));
          if (!result.converged()) {
            report.notice(
                "warning: the error was still changing after %d sweeps; see --max-sweeps"
                    .formatted(result.sweeps()));
          }
          report.print(TensorFields.of(result, options).with("seconds", seconds));
        };
    Optional<NpyFile> array = NpyFile.at(Location.of(conf, input.path())).filter(NpyFile::fits);
    if (!distributed && array.isPresent()) {
      finish.accept(
          Cp.of(array.get().read(options.nanAsMissing() ? NanPolicy.KEEP : input.nan()), options));
    } else {
      sparkOptions.withSession(
          spark -> {
            CpJob job = new CpJob(input.frame(spark), options);
            finish.accept(distributed ? job.runOnExecutors() : job.run());
          });
    }
  }

  private void showProgress(double error) {
    sweeps++;
    if (System.nanoTime() - lastShown > TimeUnit.SECONDS.toNanos(2)) {
      report.notice(
          "at sweep %d, counting all starts, the relative error is near %s"
              .formatted(sweeps, Display.number(error)));
      lastShown = System.nanoTime();
    }
  }

  private Map<String, Tensor> arrays(CpResult result) {
    Map<String, Tensor> arrays =
        new HashMap<>(Map.of("weights", Tensor.of(result.weights(), rank)));
    for (int mode = 0; mode < result.factors().size(); mode++) {
      arrays.put("factor" + mode, result.factors().get(mode));
    }
    return arrays;
  }
}
