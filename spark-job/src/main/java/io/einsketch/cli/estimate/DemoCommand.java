package io.einsketch.cli.estimate;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.cli.options.SketchOptions;
import io.einsketch.cli.options.SparkOptions;
import io.einsketch.internal.datagen.PowerLawGraph;
import io.einsketch.internal.datagen.Zipf;
import io.einsketch.spark.JoinSize;
import io.einsketch.spark.internal.report.Display;
import io.einsketch.spark.internal.report.TextReport;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(name = "demo", description = "Generate skewed data, then estimate two joins and run them.")
public final class DemoCommand implements Runnable {
  private static final String EXPLODING = "SELECT COUNT(*) FROM clicks JOIN orders USING (user_id)";
  private static final String CYCLIC =
      "SELECT COUNT(*) FROM follows a JOIN follows b ON a.dst = b.src JOIN follows c ON b.dst ="
          + " c.dst AND a.src = c.src";

  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private SketchOptions sketch = new SketchOptions();
  @Mixin private SparkOptions sparkOptions = new SparkOptions();

  @Override
  public void run() {
    Options options = sketch.toOptions();
    sparkOptions.withSession(
        spark -> {
          spec.commandLine().getErr().println("Generating data...");
          List<String> user = List.of("user_id");
          List<Dataset<Row>> tables =
              List.of(
                  load("clicks", Zipf.relation(spark, 2_000_000, user, 10_000_000, 0.78, 1)),
                  load("orders", Zipf.relation(spark, 1_500_000, user, 10_000_000, 0.78, 2)),
                  load("follows", PowerLawGraph.edges(spark, 10_000, 450_000, 2.3, 3).coalesce(4)));
          // Neither side should pay for the JVM's first join.
          String warmUp = "SELECT COUNT(*) FROM range(100000) JOIN range(100000) USING (id)";
          JoinSize.of(spark, warmUp).estimate(options);
          spark.sql(warmUp).first();

          compare(
              spark,
              options,
              "An exploding join: 2,000,000 clicks and 1,500,000 orders, with a few very busy"
                  + " users",
              EXPLODING);
          compare(spark, options, "A cyclic join: the triangles of a power-law graph", CYCLIC);
          tables.forEach(Dataset::unpersist);
        });
  }

  private static Dataset<Row> load(String name, Dataset<Row> table) {
    table.cache().count();
    table.createOrReplaceTempView(name);
    return table;
  }

  private void compare(SparkSession spark, Options options, String title, String sql) {
    PrintWriter out = spec.commandLine().getOut();
    out.printf("%n%s%n  %s%n%n", title, sql);
    Estimate estimate = JoinSize.of(spark, sql).estimate(options);
    out.println(TextReport.of(estimate));
    long start = System.nanoTime();
    long exact = spark.sql(sql).first().getLong(0);
    String seconds = Display.seconds((System.nanoTime() - start) / 1e9);
    out.println(
        TextReport.line(
            "exact",
            String.format(
                Locale.ROOT,
                "%,d by running the join, %s; the estimate is off by %.2f%%",
                exact,
                seconds,
                100 * Math.abs(estimate.value() / exact - 1))));
  }
}
