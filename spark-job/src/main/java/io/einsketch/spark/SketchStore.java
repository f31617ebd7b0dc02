package io.einsketch.spark;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.access.Wrapper;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.store.Shelf;
import io.einsketch.spark.internal.store.Store;
import io.einsketch.stored.JoinSketch;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * Sketches by relation and label, in a folder on any Hadoop file system. A label is usually a day.
 * Labels are ordered as text, and a sketch with the empty label belongs to every range.
 *
 * <p>Any number of jobs may read and write a store at once, and a job may die at any moment.
 */
public final class SketchStore {
  /** Where Structured Streaming puts the id that a query keeps in its checkpoint. */
  private static final String QUERY_ID = "sql.streaming.queryId";

  private final Store store;

  private SketchStore(Store store) {
    this.store = store;
  }

  /** Creates the store, or opens it if it has this definition already. */
  public static SketchStore create(SparkSession spark, String folder, JoinDefinition definition) {
    return new SketchStore(Store.create(Location.of(spark, folder), definition.definition));
  }

  public static SketchStore open(SparkSession spark, String folder) {
    return new SketchStore(Store.open(Location.of(spark, folder)));
  }

  public JoinDefinition definition() {
    return new JoinDefinition(store.definition());
  }

  /** Stores a sketch under its relation, in place of any that has this label. */
  public void put(String label, JoinSketch sketch) {
    store.put(label, Wrapper.JOIN_SKETCH.unwrap(sketch));
  }

  public Optional<JoinSketch> get(String relation, String label) {
    Shelf shelf = store.shelf(relation);
    return Optional.ofNullable(shelf.current().get(label))
        .flatMap(shelf::read)
        .map(Wrapper.JOIN_SKETCH::wrap);
  }

  public List<String> labels(String relation) {
    return List.copyOf(store.shelf(relation).current().keySet());
  }

  /** Returns whether there was such a sketch. */
  public boolean remove(String relation, String label) {
    return store.shelf(relation).remove(label);
  }

  /** Removes the sketches of every relation whose labels come before this one. */
  public void expireBefore(String label) {
    store.expireBefore(label);
  }

  /** The join of all that is stored. */
  public Estimate estimate() {
    return estimate(null, null, Options.defaults());
  }

  /**
   * The join of the labels in a range. Both ends are included, and null leaves one open. Of the
   * options, only the confidence and max memory apply.
   */
  public Estimate estimate(@Nullable String from, @Nullable String to, Options options) {
    return store.estimate(new Store.Range(from, to), options);
  }

  /**
   * A function for {@code foreachBatch} that keeps one label current. The label belongs to that
   * stream and its checkpoint, and a replayed batch is counted once.
   */
  public VoidFunction2<Dataset<Row>, Long> sink(String relation, String label) {
    return sink(relation, label, Optional.empty());
  }

  /** The same for a change feed, with a weight as in {@link JoinDefinition}. */
  public VoidFunction2<Dataset<Row>, Long> sink(String relation, String label, String weight) {
    return sink(relation, label, Optional.of(weight));
  }

  private VoidFunction2<Dataset<Row>, Long> sink(
      String relation, String label, Optional<String> weight) {
    Shelf shelf = store.shelf(relation);
    return (rows, batch) -> {
      String stream = rows.sparkSession().sparkContext().getLocalProperty(QUERY_ID);
      if (stream == null) {
        throw new IllegalStateException("a sink must be called by foreachBatch, on its thread");
      }
      // A replayed batch is read too, since a stateful stream commits its state that way.
      shelf.addBatch(label, stream, batch, definition().sketch(relation, rows, weight));
    };
  }
}
