package io.einsketch.benchmarks;

import io.einsketch.Options;
import io.einsketch.spark.JoinSize;
import java.lang.management.ManagementFactory;
import org.apache.spark.SparkEnv;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;

@Command(name = "repeat", description = "The live heap over 1,000 estimates in one application.")
final class RepeatBenchmark implements Runnable {
  @Override
  public void run() {
    SparkSession spark = Bench.spark(2);
    Bench.heading("Repeated estimates", "estimates", "live heap, MiB", "Spark's blocks, MiB");
    for (int count = 1; count <= 1000; count++) {
      JoinSize.of(spark, "SELECT * FROM range(50000) JOIN range(60000) USING (id)")
          .estimate(Options.defaults().withSeed(count));
      if (count % 200 == 0) {
        ManagementFactory.getMemoryMXBean().gc();
        Bench.row(
            count,
            ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20,
            SparkEnv.get().memoryManager().storageMemoryUsed() >> 20);
      }
    }
  }
}
