package io.einsketch.spark.internal.sql;

import io.einsketch.spark.internal.query.Catalyst;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.Partition;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.LogicalRelation$;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.TableScan;
import org.apache.spark.sql.types.StructType;
import scala.reflect.ClassTag$;

/**
 * A table of a few rows that the driver computes, by jobs of its own, when a query first runs.
 * Analysing or explaining that query computes nothing.
 */
final class DriverRelation extends BaseRelation implements TableScan {
  private final SparkSession spark;
  private final String name;
  private final StructType schema;
  private final Supplier<List<Row>> rows;

  DriverRelation(SparkSession spark, String name, StructType schema, Supplier<List<Row>> rows) {
    this.spark = spark;
    this.name = name;
    this.schema = schema;
    this.rows = rows;
  }

  LogicalPlan plan() {
    return LogicalRelation$.MODULE$.apply(this, /* isStreaming= */ false);
  }

  @Override
  public SQLContext sqlContext() {
    return spark.sqlContext();
  }

  @Override
  public StructType schema() {
    return schema;
  }

  @Override
  public RDD<Row> buildScan() {
    return new Rows(spark.sparkContext(), () -> spark.withActive(rows::get));
  }

  @Override
  public String toString() {
    return name;
  }

  /** A task carries its partition, so each has one row. */
  private record Computed(int index, Row row) implements Partition {}

  /** Spark asks once for the partitions, on the thread that submits the first job. */
  private static final class Rows extends RDD<Row> {
    private final transient Supplier<List<Row>> rows;

    Rows(SparkContext context, Supplier<List<Row>> rows) {
      super(context, Catalyst.seq(List.of()), ClassTag$.MODULE$.apply(Row.class));
      this.rows = rows;
    }

    @Override
    public Partition[] getPartitions() {
      List<Row> computed = rows.get();
      return IntStream.range(0, computed.size())
          .mapToObj(index -> new Computed(index, computed.get(index)))
          .toArray(Partition[]::new);
    }

    @Override
    public scala.collection.Iterator<Row> compute(Partition partition, TaskContext task) {
      return Catalyst.seq(List.of(((Computed) partition).row)).iterator();
    }
  }
}
