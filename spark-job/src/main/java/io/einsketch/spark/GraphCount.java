package io.einsketch.spark;

import io.einsketch.Estimate;
import java.util.OptionalLong;

/** How many times a pattern occurs in a graph, and what was dropped to make the graph simple. */
public final class GraphCount {
  private final Estimate subgraphs;
  private final OptionalLong edges;
  private final OptionalLong selfLoops;
  private final OptionalLong repeats;

  GraphCount(Estimate subgraphs, OptionalLong edges, OptionalLong selfLoops, OptionalLong repeats) {
    this.subgraphs = subgraphs;
    this.edges = edges;
    this.selfLoops = selfLoops;
    this.repeats = repeats;
  }

  /** With weights, the sum over the subgraphs of the product of their edges' weights. */
  public Estimate subgraphs() {
    return subgraphs;
  }

  /** The edges that were kept. Like the next two, not counted in a graph assumed to be simple. */
  public OptionalLong edges() {
    return edges;
  }

  public OptionalLong selfLoops() {
    return selfLoops;
  }

  /** Rows that gave an edge again or, in an undirected graph, in reverse. */
  public OptionalLong repeats() {
    return repeats;
  }
}
