package io.einsketch.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.einsketch.Options;
import io.einsketch.internal.einsum.EinsumPlan;
import io.einsketch.internal.einsum.Subscripts;
import io.einsketch.internal.engine.GroupTable;
import io.einsketch.internal.engine.Result;
import io.einsketch.internal.interval.Interval;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.files.TensorOutput;
import io.einsketch.spark.internal.input.TensorFrame;
import io.einsketch.spark.internal.job.EinsumJob;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "einsum",
    description = "Evaluate NumPy's einsum: exactly if it fits, else with an interval.",
    sortOptions = false)
final class EinsumCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();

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

  @Mixin private SketchOptions sketch = new SketchOptions();
  @Mixin private ReportOptions report = new ReportOptions();
  @Mixin private TensorInputOptions input = new TensorInputOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Options options = sketch.toOptions();
    List<String> terms = Subscripts.terms(expression, files.size());
    sparkOptions.withSession(
        spark -> {
          Map<List<Object>, TensorFrame> opened = new HashMap<>();
          EinsumJob job =
              EinsumJob.of(
                  expression,
                  IntStream.range(0, files.size())
                      .mapToObj(
                          id -> {
                            OptionalInt order = Subscripts.orderOf(terms.get(id));
                            return opened.computeIfAbsent(
                                List.of(files.get(id), order),
                                unused -> input.read(spark, files.get(id), order));
                          })
                      .toList());
          Optional<TensorOutput> target =
              Optional.ofNullable(output)
                  .map(
                      name ->
                          new TensorOutput(
                              Location.of(spark, name).requireOtherThan(files),
                              job.plan().shape()));
          Result result = job.run(options);
          if (!job.plan().shape().isEmpty()) {
            GroupReport.warnOfNoise(
                spec, result.total(), "entries", result.groups().size(), result.groups()::interval);
          }
          target.ifPresent(file -> file.writeSparse(result.groups().keys()));
          spec.commandLine().getOut().println(render(job.plan(), result));
        });
  }

  private String render(EinsumPlan plan, Result result) {
    GroupTable table = result.groups();
    boolean listed = output == null && !plan.shape().isEmpty();
    int[] order = listed ? table.keys().sortedOrder() : new int[0];
    GroupReport entries =
        new GroupReport(
            result.total(),
            table.unlisted().upper(),
            "entries",
            order.length,
            row -> {
              ObjectNode key = JsonNodeFactory.instance.objectNode();
              IntStream.range(0, plan.shape().size())
                  .forEach(
                      mode ->
                          key.put(
                              plan.outputNames().get(mode), table.keys().column(mode)[order[row]]));
              return key;
            },
            row -> table.interval(order[row]));
    double widest =
        IntStream.range(0, table.size())
            .mapToObj(table::interval)
            .mapToDouble(Interval::margin)
            .reduce(table.unlisted().margin(), Math::max);
    if (report.isJson()) {
      ObjectNode json = listed ? entries.json() : JsonReport.of(result.total());
      plan.shape().forEach(json.putArray("shape")::add);
      JsonReport.putNumber(json, "widestMargin", widest);
      return json.toString();
    }
    if (listed) {
      return entries.text();
    }
    return plan.shape().isEmpty()
        ? TextReport.of(result.total())
        : String.join(
            System.lineSeparator(),
            TextReport.line(
                "wrote",
                "shape %s, %s"
                    .formatted(
                        plan.shape(),
                        result.total().exact()
                            ? "exact"
                            : "each entry within " + Terminal.number(widest))),
            "",
            "  all entries together:",
            TextReport.of(result.total()));
  }
}
