package io.einsketch.spark.internal.result;

import io.einsketch.Estimate;
import java.util.OptionalLong;

/**
 * How many times a pattern occurs in a graph. The other counts are empty if the graph was taken to
 * be simple, or its triangles were counted quickly.
 *
 * @param edges those that were kept
 * @param edgesEstimated whether the edges and the repeats come from a sample
 */
public record CountedGraph(
    Estimate subgraphs,
    OptionalLong edges,
    OptionalLong selfLoops,
    OptionalLong repeats,
    boolean edgesEstimated) {
  public static CountedGraph of(Estimate subgraphs) {
    OptionalLong unknown = OptionalLong.empty();
    return new CountedGraph(subgraphs, unknown, unknown, unknown, false);
  }

  public static CountedGraph of(
      Estimate subgraphs, long edges, long selfLoops, long repeats, boolean exact) {
    return new CountedGraph(
        subgraphs,
        OptionalLong.of(edges),
        OptionalLong.of(selfLoops),
        OptionalLong.of(repeats),
        !exact);
  }
}
