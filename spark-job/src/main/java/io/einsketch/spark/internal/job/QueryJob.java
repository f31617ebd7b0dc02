package io.einsketch.spark.internal.job;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.spark.internal.query.JoinQuery;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.List;
import org.apache.spark.sql.SparkSession;

/** A query that has been read, and for which no job has run yet. */
public record QueryJob(JoinQuery query) {
  public static QueryJob parse(SparkSession spark, String sql) {
    return new QueryJob(JoinQuery.parse(spark, sql));
  }

  public QueryJob {
    // Too many relations or keys are refused now, and not after other queries have run.
    query.network();
  }

  public List<String> warnings() {
    return query.warnings();
  }

  public boolean isGrouped() {
    return !query.groups().isEmpty();
  }

  public Estimate estimate(Options options) {
    try (Snapshot snapshot = new Snapshot(query)) {
      return Engine.estimate(query.network(), snapshot.runner(), options);
    }
  }
}
