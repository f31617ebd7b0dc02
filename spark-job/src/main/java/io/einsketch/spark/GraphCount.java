package io.einsketch.spark;

import io.einsketch.Estimate;
import io.einsketch.spark.internal.result.CountedGraph;
import java.util.OptionalLong;

/**
 * How many times a pattern occurs in a graph, and what was dropped to make the graph simple.
 *
 * <pre>{@code
 * GraphCount wedges = EdgeList.of(follows, "src", "dst").count(GraphPattern.WEDGE);
 * double atMost = wedges.subgraphs().upper();
 * }</pre>
 */
public final class GraphCount {
  private final CountedGraph counted;

  GraphCount(CountedGraph counted) {
    this.counted = counted;
  }

  /**
   * {@return the number of subgraphs} With weights, it is the sum over them of the product of their
   * edges' weights.
   */
  public Estimate subgraphs() {
    return counted.subgraphs();
  }

  /** {@return the edges that were kept, or empty if they were not counted} */
  public OptionalLong edges() {
    return counted.edges();
  }

  /** {@return the rows whose ends were equal, or empty if they were not counted} */
  public OptionalLong selfLoops() {
    return counted.selfLoops();
  }

  /**
   * {@return the rows that gave an edge again, or empty if they were not counted} In an undirected
   * graph, an edge in reverse is a repeat too.
   */
  public OptionalLong repeats() {
    return counted.repeats();
  }

  /**
   * {@return whether the edges and the repeats are scaled up from a sample} That is so if the graph
   * was too large to keep whole, and was cleaned only within its samples.
   */
  public boolean edgesEstimated() {
    return counted.edgesEstimated();
  }
}
