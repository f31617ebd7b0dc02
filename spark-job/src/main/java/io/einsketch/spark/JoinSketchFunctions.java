package io.einsketch.spark;

import io.einsketch.spark.internal.sql.SqlFunction;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Join sketches as functions of columns. Sketches are binary values in the format of sketch files,
 * and NULL counts as the sketch of no rows. The manual's page on stored sketches has the details.
 */
public final class JoinSketchFunctions {
  private JoinSketchFunctions() {}

  /** Makes the functions available to a session's SQL. The methods here work without it. */
  public static void register(SparkSession spark) {
    SqlFunction.registerAll(spark);
  }

  /** Sketches one side of a two-table join. Several keys are given as a struct. */
  public static Column join_sketch_agg(Column key) {
    return SqlFunction.SKETCH_AGG.call(key);
  }

  public static Column join_sketch_agg(Column key, Column weight) {
    return SqlFunction.SKETCH_AGG.call(key, weight);
  }

  /** The options are size, repetitions, seed, method, network and relation. */
  public static Column join_sketch_agg(Column key, Map<String, String> options) {
    return SqlFunction.SKETCH_AGG.call(key, constant(options));
  }

  public static Column join_sketch_agg(Column key, Column weight, Map<String, String> options) {
    return SqlFunction.SKETCH_AGG.call(key, weight, constant(options));
  }

  /** Sums a column of one relation's sketches. */
  public static Column join_merge_agg(Column sketch) {
    return SqlFunction.MERGE_AGG.call(sketch);
  }

  public static Column join_sketch_merge(Column one, Column other) {
    return SqlFunction.MERGE.call(one, other);
  }

  public static Column join_sketch_subtract(Column whole, Column part) {
    return SqlFunction.SUBTRACT.call(whole, part);
  }

  /**
   * A struct of estimate, lower, upper, confidence, exact and resolved, from a sketch of each
   * relation. A last, numeric column gives the confidence.
   */
  public static Column join_sketch_estimate(Column... sketches) {
    return SqlFunction.ESTIMATE.call(sketches);
  }

  public static Column join_sketch_to_string(Column sketch) {
    return SqlFunction.TO_STRING.call(sketch);
  }

  private static Column constant(Map<String, String> options) {
    return functions.map(
        options.entrySet().stream()
            .flatMap(option -> Stream.of(option.getKey(), option.getValue()))
            .map(functions::lit)
            .toArray(Column[]::new));
  }
}
