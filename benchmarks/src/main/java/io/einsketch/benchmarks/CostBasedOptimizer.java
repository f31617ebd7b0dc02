package io.einsketch.benchmarks;

import java.util.List;
import java.util.OptionalDouble;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Spark's own row estimates from column statistics, as a baseline. */
final class CostBasedOptimizer {
  private final SparkSession session;
  private final String name;

  private CostBasedOptimizer(SparkSession spark, Workload workload, boolean histograms) {
    name = histograms ? "Spark's optimizer, histograms" : "Spark's optimizer";
    session = spark.newSession();
    session.conf().set("spark.sql.cbo.enabled", true);
    session.conf().set("spark.sql.cbo.joinReorder.enabled", true);
    session.conf().set("spark.sql.statistics.histogram.enabled", histograms);
    // Sessions share the catalog, where the statistics are kept.
    String database = histograms ? "with_histograms" : "without_histograms";
    session.sql("CREATE DATABASE IF NOT EXISTS " + database);
    session.catalog().setCurrentDatabase(database);
    workload.tables().forEach(this::analyze);
  }

  /** Without histograms, as by default, and with them. Neither is better on every workload. */
  static List<CostBasedOptimizer> variants(SparkSession spark, Workload workload) {
    return List.of(
        new CostBasedOptimizer(spark, workload, false),
        new CostBasedOptimizer(spark, workload, true));
  }

  private void analyze(String table, Dataset<Row> rows) {
    session.sql("DROP TABLE IF EXISTS " + table);
    // TPC-H and TPC-DS both have a table of customers.
    String folder = "analysed/" + table + "-" + rows.columns()[0];
    session.catalog().createTable(table, Bench.stored(folder, () -> rows), "parquet");
    session.sql("ANALYZE TABLE " + table + " COMPUTE STATISTICS FOR ALL COLUMNS");
  }

  /** Where its tables are, and it orders the joins. */
  SparkSession session() {
    return session;
  }

  String name() {
    return name;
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
