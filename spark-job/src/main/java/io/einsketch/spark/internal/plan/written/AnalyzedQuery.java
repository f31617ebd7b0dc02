package io.einsketch.spark.internal.plan.written;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.catalyst.SqlScript;
import io.einsketch.spark.internal.plan.Refusal;
import io.einsketch.spark.internal.text.Shown;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.Command;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkSqlParser;

/**
 * Any batch query, analysed, with each use of a WITH clause replaced by its definition.
 *
 * @param sql empty unless it is the text of this query alone
 */
public record AnalyzedQuery(SparkSession spark, String sql, LogicalPlan plan) {
  /** Also takes a statement that would store a query's rows, and does not run it. */
  public static AnalyzedQuery within(SparkSession spark, String statement) {
    return read(
        statement,
        () -> {
          LogicalPlan parsed = spark.sessionState().sqlParser().parsePlan(statement);
          return isQuery(spark, statement)
              ? analyze(spark, statement, parsed)
              : analyze(spark, "", InnerQuery.of(parsed).orElseThrow(() -> notAQuery(statement)));
        });
  }

  /** Takes a query alone, and rewrites its parsed plan before the analysis. */
  public static AnalyzedQuery parse(
      SparkSession spark, String sql, UnaryOperator<LogicalPlan> rewrite) {
    return read(
        sql,
        () -> {
          LogicalPlan parsed = spark.sessionState().sqlParser().parsePlan(sql);
          if (!isQuery(spark, sql)) {
            throw notAQuery(sql);
          }
          return analyze(spark, sql, rewrite.apply(parsed));
        });
  }

  public static AnalyzedQuery of(Dataset<?> frame) {
    if (frame.isStreaming()) {
      throw new BadInputException("cannot estimate a streaming DataFrame");
    }
    return QueryLimits.withinDepth(
        () -> inlined(frame.sparkSession(), "", frame.queryExecution().analyzed()));
  }

  public interface Reading<T> {
    T get() throws AnalysisException;
  }

  public static <T> T read(String sql, Reading<T> reading) {
    QueryLimits.checkNesting(sql);
    return QueryLimits.withinDepth(
        () -> {
          try {
            return reading.get();
          } catch (AnalysisException e) {
            throw new BadInputException(Refusal.reason(e), e);
          }
        });
  }

  public static AnalyzedQuery analyze(SparkSession spark, String sql, LogicalPlan parsed) {
    QueryLimits.checkJoins(parsed);
    return inlined(spark, sql, Catalyst.execution(spark, parsed).analyzed());
  }

  private static AnalyzedQuery inlined(SparkSession spark, String sql, LogicalPlan analyzed) {
    if (Catalyst.descendants(analyzed).anyMatch(Command.class::isInstance)) {
      throw notAQuery(sql.isEmpty() ? analyzed.nodeName() : sql);
    }
    QueryLimits.checkJoins(analyzed);
    LogicalPlan plan = Shims.inlineCommonTables(analyzed);
    // Each use of a WITH clause has brought its joins.
    QueryLimits.checkJoins(plan);
    LenientCasts.refuseIn(plan);
    return new AnalyzedQuery(spark, sql, plan);
  }

  /**
   * Checked before analysis, during which Spark runs some statements. It asks Spark's own parser,
   * since Iceberg's takes any statement for a query. A SELECT may have an extension's syntax.
   */
  public static boolean isQuery(SparkSession spark, String sql) {
    String text = sql.replaceFirst("[;\\s]+$", "");
    try {
      read("", () -> spark.withActive(() -> new SparkSqlParser().parseQuery(text)));
      return true;
    } catch (BadInputException e) {
      return SqlScript.words(sql).indexOf("SELECT") == 0;
    }
  }

  public static BadInputException notAQuery(String sql) {
    return new BadInputException(
        "only queries can be estimated, and this was not run: " + Shown.line(sql));
  }
}
