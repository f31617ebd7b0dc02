package io.einsketch.cli.options;

import io.einsketch.spark.internal.report.TextReport;
import io.einsketch.spark.internal.result.Fields;
import io.einsketch.spark.internal.result.GroupList;
import io.einsketch.spark.internal.result.JsonLine;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints a command's results, in the format that was asked for. */
public final class ReportOptions {
  private enum Format {
    TEXT,
    JSON
  }

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec = CommandSpec.create();

  @Option(names = "--format", paramLabel = "text|json", description = "JSON is one object a line.")
  private Format format = Format.TEXT;

  public void print(Fields fields) {
    print(fields, () -> TextReport.of(fields));
  }

  public void print(Fields fields, Supplier<String> text) {
    spec.commandLine().getOut().println(format == Format.JSON ? JsonLine.of(fields) : text.get());
  }

  public void notice(String text) {
    Terminal.notice(spec, text);
  }

  public void warn(List<String> warnings) {
    Terminal.warn(spec, warnings);
  }

  public void warnOfNoise(GroupList groups) {
    long hidden =
        IntStream.range(0, groups.size()).filter(group -> !groups.isResolved(group)).count();
    if (hidden > 0) {
      notice(
          String.format(
              Locale.ROOT,
              "warning: noise hides %,d of the %,d %s; try a larger --size",
              hidden,
              groups.size(),
              groups.noun()));
    }
  }
}
