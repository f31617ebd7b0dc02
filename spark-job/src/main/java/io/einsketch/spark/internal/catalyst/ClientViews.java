package io.einsketch.spark.internal.catalyst;

import io.einsketch.BadInputException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.View;

/**
 * The temporary views through which a client passes its DataFrames. Each is the DataFrame under a
 * filter that keeps every row: Spark uncaches the plan of a view that is dropped, and without the
 * filter that would be the user's own cache.
 */
public final class ClientViews {

  private ClientViews() {}

  public static boolean exists(SparkSession spark, String view) {
    return spark.sessionState().catalog().getRawTempView(view).isDefined();
  }

  /** The DataFrame as the client has it, with nothing of the view in its plan. */
  public static Dataset<Row> frame(SparkSession spark, String view) {
    if (!exists(spark, view)) {
      throw new BadInputException("the DataFrames of one call must belong to one session");
    }
    LogicalPlan plan = spark.table(view).queryExecution().analyzed();
    while (plan instanceof SubqueryAlias || plan instanceof View) {
      plan = plan.children().head();
    }
    if (!(plan instanceof Filter filter) || !filter.condition().equals(Literal.TrueLiteral())) {
      throw new IllegalStateException("a client's view must be a filter that keeps every row");
    }
    return Shims.frame(spark, filter.child());
  }
}
