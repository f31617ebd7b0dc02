package io.einsketch.benchmarks;

import java.util.List;
import java.util.OptionalDouble;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Spark's own row estimates, with column statistics and histograms, as a baseline. */
final class CostBasedOptimizer {
  private final SparkSession session;

  CostBasedOptimizer(SparkSession spark, Workload workload) {
    session = spark.newSession();
    session.conf().set("spark.sql.cbo.enabled", true);
    session.conf().set("spark.sql.cbo.joinReorder.enabled", true);
    session.conf().set("spark.sql.statistics.histogram.enabled", true);
    workload
        .tables()
        .forEach(
            (name, table) -> {
              session.sql("DROP TABLE IF EXISTS " + name);
              // TPC-H and TPC-DS both have a table of customers.
              String folder = "analysed/" + name + "-" + table.columns()[0];
              session.catalog().createTable(name, Bench.stored(folder, () -> table), "parquet");
              session.sql("ANALYZE TABLE " + name + " COMPUTE STATISTICS FOR ALL COLUMNS");
            });
  }

  /** The rows that it expects of each join, in the plan that Spark makes by default. */
  List<Double> joinRows(String sql) {
    session.conf().set("spark.sql.cbo.joinReorder.enabled", false);
    SparkSession.setActiveSession(session);
    List<Double> rows =
        OptimizedJoins.of(session, sql).stream()
            .map(join -> join.stats().rowCount())
            .map(count -> count.isDefined() ? count.get().toDouble() : Double.NaN)
            .toList();
    SparkSession.clearActiveSession();
    session.conf().set("spark.sql.cbo.joinReorder.enabled", true);
    return rows;
  }

  /** The rows that it expects under a COUNT(*). It has no estimate for a SUM. */
  OptionalDouble estimate(String sql) {
    if (!sql.startsWith("SELECT COUNT(*)")) {
      return OptionalDouble.empty();
    }
    // Statistics read the active session's settings.
    SparkSession.setActiveSession(session);
    LogicalPlan counted = session.sql(sql).queryExecution().optimizedPlan().children().head();
    double rows = counted.stats().rowCount().get().toDouble();
    SparkSession.clearActiveSession();
    return OptionalDouble.of(rows);
  }
}
