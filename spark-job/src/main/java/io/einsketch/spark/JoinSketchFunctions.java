package io.einsketch.spark;

import io.einsketch.spark.internal.sql.SqlFunction;
import io.einsketch.spark.internal.sql.TableFunction;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Join sketches as functions of columns. Sketches are binary values in the format of sketch files,
 * and NULL counts as the sketch of no rows. The manual's page on stored sketches has the details.
 *
 * <pre>{@code
 * Dataset<Row> left = orders.agg(join_sketch_agg(col("user_id")).as("a"));
 * Dataset<Row> right = clicks.agg(join_sketch_agg(col("user_id")).as("b"));
 * left.crossJoin(right).select(join_sketch_estimate(col("a"), col("b"))).show();
 * }</pre>
 *
 * <p>These methods only build expressions. Bad arguments, and sketches that do not belong together,
 * are refused when Spark analyses or runs the query.
 */
public final class JoinSketchFunctions {
  private JoinSketchFunctions() {}

  /**
   * Makes the functions available to SQL, with {@code join_size} and {@code join_explain}. The
   * other methods here work without it.
   *
   * @param spark the one session that gets them
   */
  public static void register(SparkSession spark) {
    SqlFunction.registerAll(ClassicSession.require(spark));
    TableFunction.registerAll(spark);
  }

  /**
   * Sketches one side of a two-table join.
   *
   * @param key the join key, or a struct of several. Rows with a NULL key are skipped
   * @return an aggregate that gives the sketch
   */
  public static Column join_sketch_agg(Column key) {
    return SqlFunction.SKETCH_AGG.call(key);
  }

  /**
   * Sketches one side of a two-table join, with weighted rows.
   *
   * @param key the join key, or a struct of several. Rows with a NULL key are skipped
   * @param weight what each row counts as: a value to sum, or -1 for a delete
   * @return an aggregate that gives the sketch
   */
  public static Column join_sketch_agg(Column key, Column weight) {
    return SqlFunction.SKETCH_AGG.call(key, weight);
  }

  /**
   * Sketches one relation of a join.
   *
   * @param key the join key, or a struct of several. Rows with a NULL key are skipped
   * @param options any of size, repetitions, seed, method, network and relation
   * @return an aggregate that gives the sketch
   */
  public static Column join_sketch_agg(Column key, Map<String, String> options) {
    return SqlFunction.SKETCH_AGG.call(key, constant(options));
  }

  /**
   * Sketches one relation of a join, with weighted rows.
   *
   * @param key the join key, or a struct of several. Rows with a NULL key are skipped
   * @param weight what each row counts as: a value to sum, or -1 for a delete
   * @param options any of size, repetitions, seed, method, network and relation
   * @return an aggregate that gives the sketch
   */
  public static Column join_sketch_agg(Column key, Column weight, Map<String, String> options) {
    return SqlFunction.SKETCH_AGG.call(key, weight, constant(options));
  }

  /**
   * Sums a column of sketches.
   *
   * @param sketch sketches of one relation, with the same settings
   * @return an aggregate that gives the sketch of all their rows
   */
  public static Column join_merge_agg(Column sketch) {
    return SqlFunction.MERGE_AGG.call(sketch);
  }

  /**
   * Adds two sketches in each row.
   *
   * @param one a sketch of some rows of a relation
   * @param other a sketch of further rows, with the same settings
   * @return the sketch of the rows of both
   */
  public static Column join_sketch_merge(Column one, Column other) {
    return SqlFunction.MERGE.call(one, other);
  }

  /**
   * Subtracts one sketch from another in each row.
   *
   * @param whole a sketch of some rows of a relation
   * @param part a sketch of rows that were added to the whole
   * @return the sketch of the remaining rows
   */
  public static Column join_sketch_subtract(Column whole, Column part) {
    return SqlFunction.SUBTRACT.call(whole, part);
  }

  /**
   * Estimates a join in each row.
   *
   * @param sketches a sketch of each relation. A last, numeric column gives the confidence
   * @return a struct of estimate, lower, upper, confidence, exact and resolved
   */
  public static Column join_sketch_estimate(Column... sketches) {
    return SqlFunction.ESTIMATE.call(sketches);
  }

  /**
   * Describes a sketch.
   *
   * @param sketch a binary column in the format of sketch files
   * @return its header as text, a field to a line
   */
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
