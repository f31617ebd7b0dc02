package io.einsketch.spark.internal.sql;

import io.einsketch.BadInputException;
import io.einsketch.internal.join.stored.Recipe;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.TypeCheckResult;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.NullType;
import scala.Tuple3;

/** The functions' names and usage, and the three ways to reach them. */
public enum SqlFunction {
  SKETCH_AGG("join_sketch_agg", "key[, weight][, options]", "Sketches a relation's keys."),
  MERGE_AGG("join_merge_agg", "sketch", "Sums the sketches of one relation."),
  MERGE("join_sketch_merge", "sketch, sketch", "Adds two sketches of one relation."),
  SUBTRACT("join_sketch_subtract", "whole, part", "Takes rows that were added out of a sketch."),
  ESTIMATE(
      "join_sketch_estimate",
      "sketch, sketch, ...[, confidence]",
      "Estimates a join's size, with an interval."),
  TO_STRING("join_sketch_to_string", "sketch", "Describes a sketch.");

  final String sqlName;
  private final String parameters;
  private final String summary;

  SqlFunction(String sqlName, String parameters, String summary) {
    this.sqlName = sqlName;
    this.parameters = parameters;
    this.summary = summary;
  }

  public static void registerAll(SparkSession spark) {
    for (SqlFunction function : values()) {
      spark
          .sessionState()
          .functionRegistry()
          .createOrReplaceTempFunction(
              function.sqlName, arguments -> function.build(Catalyst.list(arguments)), "java_udf");
    }
  }

  public static void injectAll(SparkSessionExtensions extensions) {
    for (SqlFunction function : values()) {
      extensions.injectFunction(
          new Tuple3<>(
              new FunctionIdentifier(function.sqlName),
              info(function.sqlName, function.usage(), function.summary),
              arguments -> function.build(Catalyst.list(arguments))));
    }
  }

  /** What DESCRIBE FUNCTION shows. */
  static ExpressionInfo info(String name, String usage, String summary) {
    return new ExpressionInfo(
        SqlFunction.class.getName(),
        null,
        name,
        usage + " - " + summary,
        "",
        "",
        "",
        "",
        "",
        "",
        "java_udf");
  }

  /** Reads the last argument of a function that takes options. */
  static Map<String, String> options(Expression argument) {
    if (!argument.foldable() || !(argument.eval(InternalRow.empty()) instanceof MapData map)) {
      throw new BadInputException("the options must be a constant map");
    }
    MapType type = (MapType) argument.dataType();
    Map<String, String> given = new HashMap<>();
    for (int entry = 0; entry < map.numElements(); entry++) {
      given.put(
          String.valueOf(map.keyArray().get(entry, type.keyType())).toLowerCase(Locale.ROOT),
          String.valueOf(map.valueArray().get(entry, type.valueType())));
    }
    return given;
  }

  public Column call(Column... arguments) {
    Expression call = build(Arrays.stream(arguments).map(Shims::expression).toList());
    return Shims.column(
        call instanceof SketchAggregate aggregate ? aggregate.toAggregateExpression() : call);
  }

  private Expression build(List<Expression> arguments) {
    return this == SKETCH_AGG || this == MERGE_AGG
        ? new SketchAggregate(this, Catalyst.seq(arguments), Recipe.UNKNOWN, 0, 0)
        : new SketchCall(this, Catalyst.seq(arguments));
  }

  private String usage() {
    return sqlName + "(" + parameters + ")";
  }

  BadInputException misuse(List<Expression> arguments) {
    return new BadInputException(
        "expected %s, not arguments of types (%s)"
            .formatted(
                usage(),
                arguments.stream()
                    .map(argument -> argument.dataType().sql())
                    .collect(Collectors.joining(", "))));
  }

  void requireSketches(List<Expression> arguments, int count) {
    if (arguments.size() != count || !arguments.stream().allMatch(SqlFunction::isSketch)) {
      throw misuse(arguments);
    }
  }

  private static boolean isSketch(Expression argument) {
    return argument.dataType() instanceof BinaryType || argument.dataType() instanceof NullType;
  }

  /** Turns a refusal into an error of analysis. */
  static TypeCheckResult checked(Runnable check) {
    try {
      check.run();
      return TypeCheckResult.TypeCheckSuccess$.MODULE$;
    } catch (BadInputException e) {
      return new TypeCheckResult.TypeCheckFailure(e.getMessage());
    }
  }
}
