package io.einsketch.spark.internal.catalyst;

import static io.einsketch.spark.internal.catalyst.Catalyst.arguments;
import static io.einsketch.spark.internal.catalyst.Catalyst.seq;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Ascending$;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.NullsFirst$;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.optimizer.InlineCTE;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import scala.Option;
import scala.Product;

/** The parts of Catalyst that differ between the lines of Spark, in forms that work on each. */
public final class Shims {
  private static final boolean SPARK_3 =
      org.apache.spark.package$.MODULE$.SPARK_VERSION().startsWith("3.");
  private static final String COLUMN_CONVERTER = "org.apache.spark.sql.classic.ExpressionUtils";

  private Shims() {}

  /** The DataFrame of a plan that is no command. */
  @SuppressWarnings("unchecked") // Spark declares it as a Dataset of rows.
  public static Dataset<Row> frame(SparkSession spark, LogicalPlan plan) {
    String dataset = "org.apache.spark.sql." + (SPARK_3 ? "Dataset" : "classic.Dataset");
    return (Dataset<Row>) Foreign.object(dataset).call("ofRows", spark, plan).value();
  }

  /** The expression that a column stands for. It may be unresolved. */
  public static Expression expression(Column column) {
    Foreign expression =
        SPARK_3
            ? new Foreign(column).call("expr")
            : Foreign.object(COLUMN_CONVERTER).call("expression", column);
    return (Expression) expression.value();
  }

  public static Column column(Expression expression) {
    Foreign column =
        SPARK_3
            ? Foreign.object(Column.class.getName()).call("apply", expression)
            : Foreign.object(COLUMN_CONVERTER).call("column", expression);
    return (Column) column.value();
  }

  /** Replaces each use of a WITH clause by its definition. */
  public static LogicalPlan inlineCommonTables(LogicalPlan plan) {
    return create(InlineCTE.class, false, /* alwaysInline: */ true).apply(plan);
  }

  public static LogicalPlan aggregate(
      List<Expression> grouping, List<NamedExpression> columns, LogicalPlan input) {
    return create(Aggregate.class, Option.empty(), seq(grouping), seq(columns), input);
  }

  /** Within each partition. */
  public static LogicalPlan sortedLocally(Expression value, LogicalPlan input) {
    SortOrder order = new SortOrder(value, Ascending$.MODULE$, NullsFirst$.MODULE$, seq(List.of()));
    return create(Sort.class, Option.empty(), seq(List.of(order)), false, input);
  }

  /** Bytes that are equal exactly when the collated strings are. Only Spark 4 has collations. */
  public static Expression collationKey(Expression string) {
    Foreign key = Foreign.object("org.apache.spark.sql.catalyst.expressions.CollationKey");
    return (Expression) key.call("apply", string).value();
  }

  public static boolean isCollationKey(Expression value) {
    return value.nodeName().equals("CollationKey");
  }

  /** Whether arithmetic or an aggregate has one of the {@link EvalMode}s. Spark 4.1 wraps those. */
  public static boolean hasMode(Expression call, Object mode) {
    return arguments(call)
        .flatMap(
            argument ->
                argument instanceof Product context && !(argument instanceof Expression)
                    ? arguments(context)
                    : Stream.of(argument))
        .anyMatch(mode::equals);
  }

  /** Whether it is a recursive WITH, which Spark 3.5 lacks. */
  public static boolean isRecursion(LogicalPlan node) {
    return node.nodeName().equals("UnionLoop");
  }

  /** Whether it stands for the last step of a recursive WITH. */
  public static boolean isRecursiveReference(LogicalPlan node) {
    return node.nodeName().equals("UnionLoopRef");
  }

  /** Of a case class to which later lines add arguments, all with one default. */
  private static <T> T create(Class<T> type, Object added, Object... given) {
    Object[] all = Arrays.copyOf(given, type.getConstructors()[0].getParameterCount());
    Arrays.fill(all, given.length, all.length, added);
    return type.cast(Foreign.object(type.getName()).call("apply", all).value());
  }
}
