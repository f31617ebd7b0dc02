package io.einsketch.cli.demo;

import io.einsketch.Options;
import io.einsketch.cli.options.CommonOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.spark.internal.options.KnownOption;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "demo",
    description = "Find a runaway join in generated tables, stop it, and check an estimate.")
public final class DemoCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private CommonOptions accuracy = new CommonOptions(KnownOption.OF_ESTIMATE);
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Options options = accuracy.given().toOptions();
    spec.commandLine().getErr().println("Starting Spark...");
    sparkOptions.withExtendedSession(
        spark -> new Demo(spark.newSession(), options, spec.commandLine().getOut()).run());
  }
}
