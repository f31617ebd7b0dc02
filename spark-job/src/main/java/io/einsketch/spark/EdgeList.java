package io.einsketch.spark;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.spark.internal.job.GraphJob;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A graph in which to count patterns. Immutable.
 *
 * <pre>{@code
 * GraphCount triangles = EdgeList.of(follows, "src", "dst").count(GraphPattern.TRIANGLE);
 * }</pre>
 */
public final class EdgeList {
  private final GraphJob job;

  private EdgeList(GraphJob job) {
    this.job = job;
  }

  /**
   * Describes a graph, and reads nothing yet.
   *
   * @param edges a row for each edge
   * @param source the name of the column that holds one end
   * @param target the name of the column that holds the other
   * @return an undirected, unweighted graph
   */
  public static EdgeList of(Dataset<Row> edges, String source, String target) {
    return new EdgeList(
        new GraphJob(
            ClassicSession.require(edges), source, target, Optional.empty(), false, false));
  }

  /** {@return a copy in which each edge goes from its source to its target} */
  public EdgeList directed() {
    return with(job.weight(), true, job.simple());
  }

  /**
   * Weights the edges, so that a subgraph counts as the product of its edges' weights.
   *
   * @param column the name of a numeric column
   * @return a copy with those weights
   */
  public EdgeList weightedBy(String column) {
    return with(Optional.of(column), job.directed(), job.simple());
  }

  /**
   * Promises that no edge is given twice, which lets triangles take one scan. For wedges, and with
   * weights, it also saves a shuffle.
   *
   * @return a copy that does not look for repeated edges
   */
  public EdgeList assumeSimple() {
    return with(job.weight(), job.directed(), true);
  }

  /**
   * Counts a pattern with the default options.
   *
   * @param pattern the subgraph to look for
   * @return the estimate, and what was dropped to make the graph simple
   * @throws BadInputException as {@link #count(GraphPattern, Options)} does
   */
  public GraphCount count(GraphPattern pattern) {
    return count(pattern, Options.defaults());
  }

  /**
   * Counts a pattern, leaving out self-loops and repeated edges.
   *
   * @param pattern the subgraph to look for
   * @param options the method, accuracy and memory
   * @return the estimate, and what was dropped to make the graph simple
   * @throws BadInputException if the graph is directed and the pattern is not a triangle, only one
   *     end is text, an edge is repeated with another weight, or the options do not suit the
   *     pattern
   */
  public GraphCount count(GraphPattern pattern, Options options) {
    return new GraphCount(job.count(GraphJob.Subgraph.valueOf(pattern.name()), options));
  }

  private EdgeList with(Optional<String> weight, boolean directed, boolean simple) {
    return new EdgeList(
        new GraphJob(job.rows(), job.source(), job.target(), weight, directed, simple));
  }
}
