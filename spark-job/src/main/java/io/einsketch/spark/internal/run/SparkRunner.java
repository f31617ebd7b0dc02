package io.einsketch.spark.internal.run;

import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.pass.Runner;
import io.einsketch.internal.pass.Scanned;
import io.einsketch.internal.pass.Shard;
import io.einsketch.internal.tensor.Summary;
import io.einsketch.spark.internal.plan.JoinQuery;
import io.einsketch.spark.internal.plan.Source;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/**
 * Runs each round of passes as one job. The passes are broadcast, every partition folds its own
 * rows, and a tree reduction merges the summaries. No row leaves its task.
 */
public final class SparkRunner implements Runner {
  private final JoinQuery query;
  private final JavaSparkContext context;
  private final Map<Integer, Double> expectedRows = new HashMap<>();

  public SparkRunner(JoinQuery query) {
    this.query = query;
    context = JavaSparkContext.fromSparkContext(query.spark().sparkContext());
  }

  @Override
  public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
    Parcel<Pass<S>> passes = new Parcel<>();
    IntStream.range(0, round.size()).forEach(position -> passes.put(position, round.get(position)));
    Broadcast<Parcel<Pass<S>>> shipped = context.broadcast(passes);
    try {
      JavaRDD<Parcel<Scanned<S>>> shards =
          IntStream.range(0, round.size())
              .mapToObj(
                  position ->
                      scan(
                          query.sources().get(round.get(position).relation().id()),
                          shipped,
                          position))
              .reduce(JavaRDD::union)
              .orElseThrow();
      Parcel<Scanned<S>> merged =
          shards.getNumPartitions() == 0
              ? new Parcel<>()
              : shards.treeReduce((left, right) -> left.merge(right, Scanned::merge));
      // A table with no partitions has no shard.
      return IntStream.range(0, round.size())
          .mapToObj(
              position ->
                  merged.get(position).orElseGet(() -> new Shard<>(round.get(position)).finish()))
          .toList();
    } finally {
      shipped.destroy();
    }
  }

  private <S extends Summary<S>> JavaRDD<Parcel<Scanned<S>>> scan(
      Source source, Broadcast<Parcel<Pass<S>>> passes, int position) {
    RowDecoder decoder = RowDecoder.of(source);
    return source
        .execution(query.spark())
        .toRdd()
        .toJavaRDD()
        .mapPartitions(
            rows -> {
              Shard<S> shard = new Shard<>(passes.value().get(position).orElseThrow());
              decoder.decode(rows, shard::add);
              return List.of(new Parcel<Scanned<S>>().put(position, shard.finish())).iterator();
            });
  }

  @Override
  public double expectedRows(int operand) {
    return expectedRows.computeIfAbsent(
        operand, id -> query.sources().get(id).expectedRows(query.spark()));
  }
}
