package io.einsketch.spark;

import io.einsketch.Options;
import io.einsketch.internal.access.Wrapper;
import io.einsketch.internal.stored.StoredSketch;
import io.einsketch.spark.internal.store.Definition;
import io.einsketch.stored.JoinSketch;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * A query and its sketch settings, fixed so that each relation can be sketched on its own, at any
 * time, without access to the other tables.
 */
public final class JoinDefinition {
  final Definition definition;

  JoinDefinition(Definition definition) {
    this.definition = definition;
  }

  /**
   * Analyses the query, and reads no rows. Of the options, method, size, repetitions and seed
   * apply.
   */
  public static JoinDefinition of(SparkSession spark, String sql, Options options) {
    return new JoinDefinition(Definition.of(spark, sql, options));
  }

  /** Reads what {@link #toJson} or {@code sketch define} wrote. */
  public static JoinDefinition fromJson(String json) {
    return new JoinDefinition(Definition.fromJson(json));
  }

  public String toJson() {
    return definition.toJson();
  }

  /** The join as the SQL functions' {@code network} option takes it. */
  public String network() {
    return definition.shape().toString();
  }

  /** Sketches rows of the table that has this alias in the query, under the query's filters. */
  public JoinSketch sketch(String relation, Dataset<Row> rows) {
    return Wrapper.JOIN_SKETCH.wrap(sketch(relation, rows, Optional.empty()));
  }

  /**
   * Sketches a change feed.
   *
   * @param weight a column or SQL expression: 1 for an insert, and -1 for a delete
   */
  public JoinSketch sketch(String relation, Dataset<Row> changes, String weight) {
    return Wrapper.JOIN_SKETCH.wrap(sketch(relation, changes, Optional.of(weight)));
  }

  StoredSketch sketch(String relation, Dataset<Row> rows, Optional<String> weight) {
    return definition.require(
        definition.bind(relation, rows).sketch(List.of(relation), Optional.empty(), weight).get(0));
  }
}
