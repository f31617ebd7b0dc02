package io.einsketch.internal.datagen;

import io.einsketch.BadInputException;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** Chung-Lu graphs: each end of an edge is drawn by Zipf's law, so degrees follow a power law. */
public final class PowerLawGraph {
  private PowerLawGraph() {}

  /**
   * A simple undirected graph, each edge once with {@code src < dst}. Loops and repeats among the
   * draws are dropped, so it has somewhat fewer edges than draws.
   *
   * @param exponent the share of nodes with degree d falls as d^-exponent
   */
  public static Dataset<Row> edges(
      SparkSession spark, int nodes, long draws, double exponent, long seed) {
    if (nodes < 2 || draws < 0 || !(exponent >= 2)) {
      throw new BadInputException(
          "need at least 2 nodes, at least 0 edges and an exponent of at least 2, not %d, %d and %s"
              .formatted(nodes, draws, exponent));
    }
    return Zipf.relation(spark, draws, List.of("u", "v"), nodes, 1 / (exponent - 1), seed)
        .select(functions.least("u", "v").as("src"), functions.greatest("u", "v").as("dst"))
        .where("src < dst")
        .distinct();
  }
}
