package io.einsketch.spark.internal.rules.reorder;

import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.join.explain.OrderChoice;
import io.einsketch.spark.internal.plan.Broadcasting;
import io.einsketch.spark.internal.plan.JoinGraph;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Networks;
import io.einsketch.spark.internal.rules.session.Attempts;
import io.einsketch.spark.internal.rules.session.OptimizerRule;
import io.einsketch.spark.internal.rules.session.Settings;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.spark.internal.stats.bound.UpperBounds;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Reorders the runs of inner joins whose intermediate results explode in Spark's order. Bounds rule
 * that out for most runs, which are then left as they are without an estimate.
 */
public final class Reordering implements OptimizerRule {
  /** A search costs about as much as making this many rows for each row of the inputs, */
  private static final double ROWS_PER_INPUT_ROW = 10;

  /** and as this many more for each core, which is idle while the driver plans. */
  private static final double ROWS_PER_CORE = 1e7;

  @Override
  public String purpose() {
    return "choosing the order of joins";
  }

  @Override
  public Settings.Switch setting() {
    return Settings.Switch.REORDER;
  }

  @Override
  public LogicalPlan rewrite(LogicalPlan plan, JoinStatistics statistics) {
    SparkSession spark = statistics.spark();
    return new Search(
            statistics,
            statistics.bounds(),
            new BroadcastHints(Broadcasting.of(spark)),
            spark.sparkContext().defaultParallelism())
        .rewrite(plan);
  }

  private record Search(
      JoinStatistics statistics, UpperBounds bounds, BroadcastHints hints, int cores) {
    LogicalPlan rewrite(LogicalPlan node) {
      return MovableJoins.at(node)
          .map(run -> reordered(run).orElse(node))
          .orElseGet(() -> node.mapChildren(this::rewrite));
    }

    private Optional<LogicalPlan> reordered(MovableJoins run) {
      JoinGraph graph = run.graph();
      List<RelationSet> certain = run.certain();
      List<Join> intermediates =
          graph.order().intermediates().filter(certain::contains).map(graph::join).toList();
      double searchCost =
          ROWS_PER_INPUT_ROW * bounds.expectedRows(graph.plan()) + ROWS_PER_CORE * cores;
      List<Join> broadcast =
          intermediates.stream().filter(join -> Double.isFinite(hints.harmlessRows(join))).toList();
      if (intermediates.isEmpty()
          || bounds.prove(
              graph.plan(),
              rows ->
                  growth(graph, intermediates, rows) <= searchCost
                      && broadcast.stream()
                          .allMatch(
                              join -> rows.applyAsDouble(join) <= hints.harmlessRows(join)))) {
        return Optional.empty();
      }
      double worthSaving =
          broadcast.stream().mapToDouble(hints::harmlessRows).reduce(searchCost, Math::min);
      graph.relations().forEach(LogicalPlan::setAnalyzed);
      return new Networks(graph, statistics.text().names())
          .ofKeys()
          .value()
          .flatMap(
              network ->
                  statistics
                      .order(network, graph.order(), certain, worthSaving)
                      .map(choice -> planned(graph, network, choice)));
    }

    /** Any order handles the rows of the largest input, so only those beyond them can be saved. */
    private static double growth(
        JoinGraph graph, List<Join> joins, ToDoubleFunction<LogicalPlan> rows) {
      double largest = graph.relations().stream().mapToDouble(rows).max().orElseThrow();
      return joins.stream().mapToDouble(rows).map(made -> made - largest).max().orElse(0);
    }

    private LogicalPlan planned(JoinGraph graph, JoinNetwork network, OrderChoice choice) {
      LogicalPlan plan =
          new JoinTreeBuilder(graph, network, choice.subJoins()::interval, hints)
              .build(choice.order());
      IntFunction<String> names =
          input -> statistics.text().names().briefly(graph.relations().get(input));
      if (choice.order().equals(graph.order())) {
        Attempts.LOG.info(
            "einsketch keeps the order {}, since no other is clearly better, and tells Spark which"
                + " results to broadcast",
            graph.order().format(names));
      } else {
        Attempts.LOG.warn(
            String.format(
                Locale.ROOT,
                "einsketch runs %s, whose joins make at most about %,.0f rows, in place of %s,"
                    + " whose joins make at least %,.0f",
                choice.order().format(names),
                choice.rowsAfter(),
                graph.order().format(names),
                choice.rowsBefore()));
      }
      return plan;
    }
  }
}
