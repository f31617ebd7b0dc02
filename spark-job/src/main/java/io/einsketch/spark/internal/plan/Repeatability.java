package io.einsketch.spark.internal.plan;

import io.einsketch.spark.internal.catalyst.Catalyst;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.ApplyFunctionExpression;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ExpressionWithRandomSeed;
import org.apache.spark.sql.catalyst.expressions.LeafExpression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.expressions.UserDefinedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.V2Aggregator;
import org.apache.spark.sql.catalyst.expressions.objects.StaticInvoke;
import org.apache.spark.sql.catalyst.plans.logical.AppendColumns;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.ObjectConsumer;
import org.apache.spark.sql.catalyst.plans.logical.ObjectProducer;
import org.apache.spark.sql.catalyst.plans.logical.Sample;
import org.apache.spark.sql.catalyst.plans.logical.ScriptTransformation;
import org.apache.spark.sql.catalyst.plans.logical.TypedFilter;
import org.apache.spark.sql.catalyst.trees.Origin;
import org.apache.spark.sql.catalyst.trees.TreePattern;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2ScanRelation;
import org.apache.spark.sql.execution.datasources.v2.jdbc.JDBCTable;
import org.apache.spark.sql.types.ObjectType;
import scala.Option;

/** Whether a plan gives the same rows each time that it runs, or the same as another plan. */
public final class Repeatability {
  /** A Sample's bounds and its flag for replacement come first. */
  public static final int SEED_POSITION = 3;

  private Repeatability() {}

  /**
   * Spark's sameResult takes two listings of one folder for equal, and two calls of a random
   * function too.
   */
  public static boolean haveSameRows(LogicalPlan left, LogicalPlan right) {
    if (!left.sameResult(right)) {
      return false;
    }
    List<Object> mine = storage(left).toList();
    List<Object> theirs = storage(right).toList();
    return mine.size() == theirs.size()
        && IntStream.range(0, mine.size()).allMatch(leaf -> mine.get(leaf) == theirs.get(leaf))
        && draws(left).toList().equals(draws(right).toList());
  }

  /**
   * Whether its rows depend on nothing but its tables and the session's settings. A user's function
   * may read anything, whatever it declares.
   */
  public static boolean followsFromItsTables(LogicalPlan plan) {
    return Catalyst.nodes(plan)
        .allMatch(
            node ->
                (node.children().isEmpty() || isPlainOperator(node))
                    && Plans.subexpressions(node).allMatch(Repeatability::followsFromItsArguments));
  }

  private static boolean isPlainOperator(LogicalPlan node) {
    return node.getClass().getPackage().equals(LogicalPlan.class.getPackage())
        && !(node instanceof Sample
            || node instanceof ScriptTransformation
            || node instanceof TypedFilter
            || node instanceof ObjectProducer
            || node instanceof ObjectConsumer
            || node instanceof AppendColumns);
  }

  private static boolean followsFromItsArguments(Expression value) {
    return value.deterministic()
        && value.getClass().getName().startsWith("org.apache.spark.sql.catalyst.")
        && !value.containsPattern(TreePattern.CURRENT_LIKE())
        && !(value instanceof UserDefinedExpression
            || value instanceof ApplyFunctionExpression
            || value instanceof V2Aggregator
            || (value instanceof Literal && value.dataType() instanceof ObjectType)
            || (value instanceof StaticInvoke call
                && !call.staticObject().getName().startsWith("org.apache.spark.")));
  }

  /** Whether two readings of it within one query give the same rows, as far as its tables go. */
  public static boolean isSteady(LogicalPlan plan) {
    return plan.deterministic()
        && !plan.exists(Sample.class::isInstance)
        && liveTables(plan).isEmpty();
  }

  /** Whether one physical plan of it may give other rows when it runs again, by its own doing. */
  public static boolean isRandom(LogicalPlan plan) {
    return Catalyst.nodes(plan).anyMatch(Repeatability::drawsAnew);
  }

  /**
   * Whether a node's own expressions are the cause. Spark's random numbers and row ids follow from
   * a row's position, which only a shuffle changes.
   */
  public static boolean drawsAnew(LogicalPlan node) {
    return randomCalls(node)
        .anyMatch(
            call ->
                !(call instanceof ExpressionWithRandomSeed || call instanceof LeafExpression)
                    || !Catalyst.descendants(node).allMatch(Operator::keepsPositions));
  }

  /** Spark 4 leaves it to each physical plan to draw a seed. */
  public static boolean isUnseededSample(LogicalPlan node) {
    return node instanceof Sample
        && node.productElement(SEED_POSITION) instanceof Option<?> seed
        && seed.isEmpty();
  }

  /** The tables of a plan that are read as they are at that moment, as over JDBC. */
  public static List<LogicalPlan> liveTables(LogicalPlan plan) {
    return Catalyst.nodes(plan)
        .filter(
            node ->
                (node instanceof LogicalRelation table
                        && !(table.relation() instanceof HadoopFsRelation))
                    || storageOf(node).anyMatch(JDBCTable.class::isInstance))
        .toList();
  }

  /** The objects that hold the listings and versions of a plan's tables. */
  private static Stream<Object> storage(LogicalPlan plan) {
    return Catalyst.nodes(plan).flatMap(Repeatability::storageOf);
  }

  private static Stream<Object> storageOf(LogicalPlan node) {
    if (node instanceof LogicalRelation table) {
      return Stream.of(table.relation());
    } else if (node instanceof DataSourceV2Relation table) {
      return Stream.of(table.table());
    } else if (node instanceof DataSourceV2ScanRelation scan) {
      return storageOf(scan.relation());
    }
    return node instanceof InMemoryRelation cache
        ? Stream.of(cache.cacheBuilder())
        : Stream.empty();
  }

  /** Where each random draw was written, which the uses of one WITH clause have in common. */
  private static Stream<Origin> draws(LogicalPlan plan) {
    return Catalyst.nodes(plan)
        .flatMap(
            node ->
                isUnseededSample(node)
                    ? Stream.of(node.origin())
                    : randomCalls(node).filter(call -> drawsAnew(node)).map(Expression::origin));
  }

  /** The innermost expressions that are not deterministic. */
  private static Stream<Expression> randomCalls(LogicalPlan node) {
    return Plans.expressions(node)
        .filter(expression -> !expression.deterministic())
        .flatMap(Catalyst::descendants)
        .filter(
            part ->
                !part.deterministic()
                    && !(part instanceof SubqueryExpression)
                    && (part instanceof UserDefinedExpression
                        || Catalyst.list(part.children()).stream()
                            .allMatch(Expression::deterministic)));
  }
}
