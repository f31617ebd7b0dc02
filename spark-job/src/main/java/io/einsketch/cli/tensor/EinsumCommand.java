package io.einsketch.cli.tensor;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.einsketch.Options;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.ReportOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.Output;
import io.einsketch.spark.internal.files.TensorOutput;
import io.einsketch.spark.internal.job.tensor.EinsumJob;
import io.einsketch.spark.internal.job.tensor.EinsumResult;
import io.einsketch.spark.internal.options.KnownOption;
import io.einsketch.spark.internal.report.Display;
import io.einsketch.spark.internal.report.TextReport;
import io.einsketch.spark.internal.result.EstimateFields;
import io.einsketch.spark.internal.result.Fields;
import io.einsketch.spark.internal.result.GroupList;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "einsum",
    description = "Evaluate NumPy's einsum: exactly if it fits, else with an interval.",
    sortOptions = false)
public final class EinsumCommand implements Runnable {

  @Parameters(index = "0", paramLabel = "SUBSCRIPTS", description = "Such as 'ij,jk->ik'.")
  private String expression = "";

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "FILE",
      description = ".npy, .mtx, .tns, or a table of indices from 0 and a value.")
  private List<String> files = new ArrayList<>();

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the result as .npy, .mtx or .tns, in place of printing its entries.")
  private @Nullable String output;

  @Mixin private CommonOptions accuracy = new CommonOptions(KnownOption.OF_ESTIMATE);
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private TensorInputOptions input = new TensorInputOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Options options = accuracy.given().toOptions();
    EinsumJob.requireValid(expression, files.size());
    sparkOptions.withFiles(
        conf ->
            EinsumJob.ofArrays(
                    expression, conf, files, input.nan(), options, shape -> target(conf, shape))
                .ifPresentOrElse(
                    this::print,
                    () -> sparkOptions.withSession(spark -> print(onSpark(spark, options)))));
  }

  private EinsumResult onSpark(SparkSession spark, Options options) {
    EinsumJob job =
        EinsumJob.ofFiles(expression, files, (path, order) -> input.read(spark, path, order));
    return job.entries(options, target(spark.sessionState().newHadoopConf(), job.shape()));
  }

  private Optional<TensorOutput> target(Configuration conf, List<Long> shape) {
    return Optional.ofNullable(output)
        .map(
            name ->
                new TensorOutput(Output.requireOtherThan(Location.of(conf, name), files), shape));
  }

  private void print(EinsumResult result) {
    GroupList entries =
        new GroupList(
            "entries",
            result.total(),
            result.unlisted().upper(),
            result.size(),
            entry -> indices(result, entry),
            result::interval,
            entry -> Optional.empty());
    Fields extent =
        new Fields().with("shape", result.shape()).with("widestMargin", result.widestMargin());
    if (result.shape().isEmpty()) {
      report.print(
          EstimateFields.of(result.total()).with(extent), () -> TextReport.of(result.total()));
      return;
    }
    report.warnOfNoise(entries);
    if (output == null) {
      report.print(EstimateFields.of(entries).with(extent), () -> TextReport.of(entries));
    } else {
      report.print(
          EstimateFields.of(result.total()).with(extent),
          () -> TextReport.together(written(result), entries));
    }
  }

  private static JsonNode indices(EinsumResult result, int entry) {
    ObjectNode key = JsonNodeFactory.instance.objectNode();
    for (int mode = 0; mode < result.shape().size(); mode++) {
      key.put(result.outputNames().get(mode), result.index(entry, mode));
    }
    return key;
  }

  private static String written(EinsumResult result) {
    String error =
        result.total().exact()
            ? "exact"
            : "each entry within " + Display.number(result.widestMargin());
    return TextReport.line("wrote", "shape %s, %s".formatted(result.shape(), error));
  }
}
