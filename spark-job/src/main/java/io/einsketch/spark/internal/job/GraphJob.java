package io.einsketch.spark.internal.job;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.join.method.sample.graph.CycleEstimator;
import io.einsketch.internal.join.method.sample.graph.CycleEstimator.Cleaning;
import io.einsketch.internal.join.method.sample.graph.CycleEstimator.Edges;
import io.einsketch.spark.internal.input.BadRow;
import io.einsketch.spark.internal.result.CountedGraph;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StringType;

/**
 * Makes a graph simple, and counts a pattern in it.
 *
 * @param source like the target and the weight, the name of a column
 * @param simple whether no edge is given twice
 */
public record GraphJob(
    Dataset<Row> rows,
    String source,
    String target,
    Optional<String> weight,
    boolean directed,
    boolean simple) {
  public enum Subgraph {
    TRIANGLE,
    WEDGE,
    FOUR_CYCLE
  }

  public CountedGraph count(Subgraph pattern, Options options) {
    if (directed && pattern != Subgraph.TRIANGLE) {
      throw new BadInputException("in a directed graph only cycles of three can be counted");
    }
    if (simple) {
      return CountedGraph.of(estimate(edges(), pattern, options));
    }
    // A sample would not show every edge that is repeated with another weight.
    return weight.isEmpty() && isSampled(pattern, options)
        ? cleanedInSample(pattern, options)
        : cleanedByShuffle(pattern, options);
  }

  private CountedGraph cleanedInSample(Subgraph pattern, Options options) {
    AtomicReference<Cleaning> told = new AtomicReference<>();
    boolean oneScan = options.quick() && mayTakeOneScan(pattern, options);
    Estimate cycles =
        new PatternJob(edges(), false, options)
            .cycles(
                pattern == Subgraph.TRIANGLE,
                new CycleEstimator(directed, Edges.REPEATED, oneScan, told::set));
    Cleaning cleaning = requireNonNull(told.get());
    return oneScan
        ? CountedGraph.of(cycles)
        : CountedGraph.of(
            cycles, cleaning.edges(), cleaning.selfLoops(), cleaning.repeats(), cleaning.exact());
  }

  private CountedGraph cleanedByShuffle(Subgraph pattern, Options options) {
    Column[] weights =
        weight.isEmpty()
            ? new Column[0]
            : new Column[] {functions.min("w").as("w"), functions.max("w").as("most")};
    Dataset<Row> distinct =
        edges().groupBy("u", "v").agg(functions.count("*").as("copies"), weights).persist();
    try {
      String conflict = weight.isPresent() ? "u <> v AND w <> most" : "false";
      Row counts =
          distinct
              .selectExpr(
                  "count_if(u <> v)",
                  "coalesce(sum(if(u = v, copies, 0)), 0)",
                  "coalesce(sum(if(u = v, 0, copies - 1)), 0)",
                  "count_if(" + conflict + ")")
              .first();
      if (counts.getLong(3) > 0) {
        String example = distinct.where(conflict).select("u", "v").first().mkString(" to ");
        throw new BadInputException(
            "%d edges are given more than once with different weights, such as %s; add them up first, or keep one"
                .formatted(counts.getLong(3), example));
      }
      return CountedGraph.of(
          estimate(distinct, pattern, options),
          counts.getLong(0),
          counts.getLong(1),
          counts.getLong(2),
          true);
    } finally {
      distinct.unpersist();
    }
  }

  /**
   * Columns u, v and perhaps w. The ends get one type, and an undirected edge goes from its lesser
   * end.
   */
  private Dataset<Row> edges() {
    List<Column> given = new ArrayList<>(List.of(col(source).as("u"), col(target).as("v")));
    weight.ifPresent(name -> given.add(col(name).cast("double").as("w")));
    Dataset<Row> ends = rows.select(given.toArray(Column[]::new));
    if (ends.schema().fields()[0].dataType() instanceof StringType
        != ends.schema().fields()[1].dataType() instanceof StringType) {
      throw new BadInputException(
          "one end of the edges is text and the other is not; cast them to one type");
    }
    Column[] columns = Stream.of(ends.columns()).map(functions::col).toArray(Column[]::new);
    String message =
        "an edge lacks an end%s; remove such rows, or choose other columns. One is: "
            .formatted(weight.isPresent() ? " or a weight" : "");
    Column lacking = Stream.of(columns).map(Column::isNull).reduce(Column::or).orElseThrow();
    // Not a filter, which Spark could run after those that drop NULLs.
    UnaryOperator<Column> checked =
        end -> BadRow.refusedIf(lacking, end, edge -> message + edge, columns);
    Column u = functions.expr(directed ? "if(true, u, v)" : "least(u, v)");
    Column v = functions.expr(directed ? "if(true, v, u)" : "greatest(u, v)");
    return ends.withColumns(Map.of("u", checked.apply(u), "v", checked.apply(v)));
  }

  private static boolean isSampled(Subgraph pattern, Options options) {
    return pattern != Subgraph.WEDGE
        && (options.method() == Method.AUTO || options.method() == Method.SAMPLE);
  }

  private static boolean mayTakeOneScan(Subgraph pattern, Options options) {
    return pattern == Subgraph.TRIANGLE && options.method() == Method.AUTO;
  }

  /** Takes edges that are each given once. */
  private Estimate estimate(Dataset<Row> edges, Subgraph pattern, Options options) {
    PatternJob job = new PatternJob(edges.where("u <> v"), weight.isPresent(), options);
    boolean oneScan = simple && mayTakeOneScan(pattern, options);
    // A heavy edge is in few triangles, and the sampler of joins keeps the edges beside it too.
    boolean asJoin = weight.isPresent() && pattern == Subgraph.TRIANGLE && !oneScan;
    if (isSampled(pattern, options) && !asJoin) {
      return job.cycles(
          pattern == Subgraph.TRIANGLE,
          new CycleEstimator(
              directed,
              weight.isPresent() ? Edges.WEIGHTED : Edges.SIMPLE,
              oneScan,
              cleaning -> {}));
    }
    return switch (pattern) {
      case TRIANGLE -> job.triangles(directed);
      case WEDGE -> job.wedges();
      case FOUR_CYCLE -> job.fourCycles();
    };
  }
}
