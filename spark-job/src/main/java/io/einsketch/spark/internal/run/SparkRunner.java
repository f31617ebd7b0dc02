package io.einsketch.spark.internal.run;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.pass.Runner;
import io.einsketch.internal.pass.Scanned;
import io.einsketch.internal.pass.Shard;
import io.einsketch.internal.tensor.Summary;
import io.einsketch.spark.internal.plan.JoinQuery;
import io.einsketch.spark.internal.plan.SharedScan;
import io.einsketch.spark.internal.plan.Source;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;

/**
 * Runs each round of passes as one job. The passes are broadcast, every partition folds its own
 * rows, and a tree reduction merges the summaries. No row leaves its task.
 */
public final class SparkRunner implements Runner {
  /** The most summaries that the driver, or any one task, receives in a round. */
  private static final int FAN_IN = 16;

  private final SparkSession spark;
  private final List<Source> sources;
  private final IntToDoubleFunction expectedRows;
  private final JavaSparkContext context;

  public SparkRunner(JoinQuery query) {
    this(query.spark(), query.sources());
  }

  /** Takes the source of each operand, and their sizes from Spark's statistics. */
  public SparkRunner(SparkSession spark, List<Source> sources) {
    this(spark, sources, sources.stream().map(Source::expectedRows).toList()::get);
  }

  public SparkRunner(SparkSession spark, List<Source> sources, IntToDoubleFunction expectedRows) {
    this.spark = spark;
    this.sources = sources;
    this.expectedRows = expectedRows;
    context = JavaSparkContext.fromSparkContext(spark.sparkContext());
  }

  @Override
  public double expectedRows(int operand) {
    return expectedRows.applyAsDouble(operand);
  }

  @Override
  public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
    List<SharedScan> scans =
        SharedScan.of(round.stream().map(pass -> sources.get(pass.relation().id())).toList());
    List<QueryExecution> executions =
        scans.stream().map(scan -> scan.source().execution(spark)).toList();
    Parcel<Pass<S>> passes = new Parcel<>();
    IntStream.range(0, round.size()).forEach(position -> passes.put(position, round.get(position)));
    Broadcast<Parcel<Pass<S>>> shipped = context.broadcast(passes);
    String tag = "einsketch-" + UUID.randomUUID();
    context.addJobTag(tag);
    try {
      Parcel<Scanned<S>> merged =
          SQLExecution.withSQLConfPropagated(
              executions.get(0).sparkSession(), () -> reduce(scans, executions, shipped));
      // A table with no partitions has no shard.
      return IntStream.range(0, round.size())
          .mapToObj(
              position ->
                  merged.get(position).orElseGet(() -> new Shard<>(round.get(position)).finish()))
          .toList();
    } finally {
      // Spark leaves a job running when the thread that waits for it is interrupted.
      if (!context.sc().isStopped()) {
        context.cancelJobsWithTag(tag);
      }
      context.removeJobTag(tag);
      shipped.destroy();
    }
  }

  private static <S extends Summary<S>> Parcel<Scanned<S>> reduce(
      List<SharedScan> scans, List<QueryExecution> executions, Broadcast<Parcel<Pass<S>>> passes) {
    JavaRDD<Parcel<Scanned<S>>> shards =
        IntStream.range(0, scans.size())
            .mapToObj(
                scan ->
                    fold(
                        PhysicalScan.of(scans.get(scan).source(), executions.get(scan)),
                        scans.get(scan).columns(),
                        passes))
            .reduce(JavaRDD::union)
            .orElseThrow();
    int partitions = shards.getNumPartitions();
    if (partitions == 0) {
      return new Parcel<>();
    }
    int depth = (int) Math.max(1, Math.ceil(Math.log(partitions) / Math.log(FAN_IN)));
    return shards.treeReduce((left, right) -> left.merge(right, Scanned::merge), depth);
  }

  private static <T, S extends Summary<S>> JavaRDD<Parcel<Scanned<S>>> fold(
      PhysicalScan<T> scan, Map<Integer, int[]> columns, Broadcast<Parcel<Pass<S>>> passes) {
    Decoder<T> decoder = scan.decoder();
    return scan.partitions()
        .mapPartitions(
            input -> {
              Map<Integer, Shard<S>> shards = new HashMap<>();
              columns
                  .keySet()
                  .forEach(
                      position ->
                          shards.put(
                              position, new Shard<>(passes.value().get(position).orElseThrow())));
              TaskContext task = TaskContext.get();
              decoder.decode(
                  input,
                  batch -> {
                    task.killTaskIfInterrupted();
                    shards.forEach(
                        (position, shard) ->
                            shard.add(batch.view(requireNonNull(columns.get(position)))));
                  });
              Parcel<Scanned<S>> results = new Parcel<>();
              shards.forEach((position, shard) -> results.put(position, shard.finish()));
              return List.of(results).iterator();
            });
  }
}
