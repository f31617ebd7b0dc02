package io.einsketch.spark.internal.catalyst;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Coalesce;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.expressions.objects.Invoke;
import org.apache.spark.sql.catalyst.optimizer.NormalizeFloatingNumbers$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.trees.Origin;
import org.apache.spark.sql.catalyst.trees.TreeNode;
import org.apache.spark.sql.catalyst.trees.TreePattern;
import org.apache.spark.sql.execution.CommandExecutionMode;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.ObjectType;
import scala.Option;
import scala.Product;

/** Catalyst as seen from Java. What differs between the lines of Spark is in {@link Shims}. */
public final class Catalyst {
  private Catalyst() {}

  @SuppressWarnings("deprecation") // Its replacement is missing from Scala 2.12.
  public static <T> List<T> list(scala.collection.Seq<T> seq) {
    return scala.collection.JavaConverters.seqAsJavaList(seq);
  }

  @SuppressWarnings("deprecation")
  public static <T> scala.collection.immutable.List<T> seq(List<T> list) {
    return scala.collection.JavaConverters.asScalaBuffer(list).toList();
  }

  /** A node and all below it, parents first. */
  public static <T extends TreeNode<T>> Stream<T> descendants(T node) {
    List<T> found = new ArrayList<>();
    Deque<T> open = new ArrayDeque<>(List.of(node));
    while (!open.isEmpty()) {
      T next = open.pop();
      found.add(next);
      list(next.children().toList().reverse()).forEach(open::push);
    }
    return found.stream();
  }

  /** What a node, or any other case class, was made from. */
  public static Stream<Object> arguments(Product node) {
    return IntStream.range(0, node.productArity()).mapToObj(node::productElement);
  }

  /** Every node of a plan and of its subqueries. */
  public static Stream<LogicalPlan> nodes(LogicalPlan plan) {
    return Stream.concat(Stream.of(plan), list(plan.subqueriesAll()).stream())
        .flatMap(Catalyst::descendants);
  }

  /** Rewrites a node's children, and the plans of its subqueries. */
  public static LogicalPlan mapInputs(LogicalPlan node, UnaryOperator<LogicalPlan> rewrite) {
    return node.mapChildren(rewrite::apply)
        .mapExpressions(expression -> mapSubqueries(expression, rewrite));
  }

  public static Expression mapSubqueries(Expression node, UnaryOperator<LogicalPlan> rewrite) {
    return node instanceof SubqueryExpression subquery
        ? subquery.withNewPlan(rewrite.apply(subquery.plan()))
        : node.mapChildren(child -> mapSubqueries(child, rewrite));
  }

  public static Stream<Expression> conjuncts(Expression condition) {
    return condition instanceof And and
        ? Stream.concat(conjuncts(and.left()), conjuncts(and.right()))
        : Stream.of(condition);
  }

  /** The whole statements that some nodes were parsed from, each once. */
  public static Stream<String> statements(Stream<Origin> origins) {
    return origins.flatMap(origin -> list(origin.sqlText().toList()).stream()).distinct();
  }

  /** The user's own text for a node, if the parser kept it. */
  public static Optional<String> written(Origin origin) {
    if (origin.sqlText().isEmpty()
        || origin.startIndex().isEmpty()
        || origin.stopIndex().isEmpty()) {
      return Optional.empty();
    }
    // The parser counts code points.
    int[] text = origin.sqlText().get().codePoints().toArray();
    int start = (Integer) origin.startIndex().get();
    int end = (Integer) origin.stopIndex().get() + 1;
    return start < end && end <= text.length
        ? Optional.of(new String(text, start, end - start))
        : Optional.empty();
  }

  /** What each alias in a SELECT list stands for. */
  public static Map<ExprId, Expression> definitions(
      scala.collection.Seq<NamedExpression> selected) {
    Map<ExprId, Expression> definitions = new HashMap<>();
    for (NamedExpression column : list(selected)) {
      if (column instanceof Alias alias) {
        definitions.put(alias.exprId(), alias.child());
      }
    }
    return definitions;
  }

  public static Expression substitute(Expression expression, Map<ExprId, Expression> replacements) {
    return expression instanceof Attribute column
        ? replacements.getOrDefault(column.exprId(), column)
        : expression.mapChildren(child -> substitute(child, replacements));
  }

  public static List<Expression> substitute(
      List<Expression> values, Map<ExprId, Expression> replacements) {
    return values.stream().map(value -> substitute(value, replacements)).toList();
  }

  /** Replacements that refer to some columns by their positions. */
  public static Map<ExprId, Expression> bound(List<Attribute> columns) {
    Map<ExprId, Expression> bound = new HashMap<>();
    for (int position = 0; position < columns.size(); position++) {
      Attribute column = columns.get(position);
      bound.put(
          column.exprId(), new BoundReference(position, column.dataType(), column.nullable()));
    }
    return bound;
  }

  public static NamedExpression alias(Expression expression, String name) {
    return alias(expression, name, NamedExpression.newExprId());
  }

  public static NamedExpression alias(Expression expression, String name, ExprId id) {
    return new Alias(expression, name, id, seq(List.of()), Option.empty(), seq(List.of()));
  }

  /** In UTC, where the zone matters, so that it needs no analysis. */
  public static Expression cast(Expression value, DataType type) {
    return new Cast(value, type, Option.apply("UTC"));
  }

  /**
   * A call of an object's method on each row. It is NULL if an argument is, or if that gives null.
   */
  public static Expression invoke(
      Serializable target, String method, DataType type, Expression... arguments) {
    return new Invoke(
        new Literal(target, new ObjectType(target.getClass())),
        method,
        type,
        seq(List.of(arguments)),
        seq(List.of()),
        /* propagateNull= */ true,
        /* returnNullable= */ type instanceof DecimalType,
        /* isDeterministic= */ true);
  }

  /** Plans lazily, and never runs a command on the way. */
  public static QueryExecution execution(SparkSession spark, LogicalPlan plan) {
    return spark.sessionState().executePlan(plan, CommandExecutionMode.SKIP());
  }

  /** With one form for all NaNs, and one for both zeros, as Spark gives the keys of a join. */
  public static Expression normalized(Expression key) {
    return NormalizeFloatingNumbers$.MODULE$.normalize(key);
  }

  public static Expression coalesce(Expression... values) {
    return new Coalesce(seq(List.of(values)));
  }

  /**
   * Makes arithmetic that raises an error at an overflow, or that does not, whatever the session
   * says.
   */
  public static <T> T withAnsi(boolean ansi, Supplier<T> maker) {
    SQLConf settings = new SQLConf();
    settings.setConfString(SQLConf.ANSI_ENABLED().key(), Boolean.toString(ansi));
    return SQLConf.withExistingConf(settings, maker::get);
  }

  public static boolean callsPython(Expression value) {
    return value.containsPattern(TreePattern.PYTHON_UDF());
  }

  /** Whether Spark put it there, and not the user. */
  public static boolean isImplicit(Cast cast) {
    return cast.getTagValue(Cast.USER_SPECIFIED_CAST()).isEmpty();
  }

  /** From the columns of one plan to those at the same positions of another. */
  public static Map<ExprId, Expression> renames(LogicalPlan from, LogicalPlan to) {
    List<Attribute> old = list(from.output());
    List<Attribute> renamed = list(to.output());
    Map<ExprId, Expression> renames = new HashMap<>();
    for (int position = 0; position < old.size(); position++) {
      renames.put(old.get(position).exprId(), renamed.get(position));
    }
    return renames;
  }
}
