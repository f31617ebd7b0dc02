package io.einsketch.spark.internal.stats;

import io.einsketch.internal.join.engine.Result;
import java.util.List;
import org.apache.spark.sql.Row;

/** The estimate of one aggregate of a query, or of its largest join. */
public record Answer(Result result, GroupValues values) {
  /** With no group columns, or no groups. */
  public static Answer of(Result result) {
    return new Answer(result, new GroupValues(0));
  }

  /** The values of the group columns, for each group of the result. */
  public List<Row> groups() {
    return values.of(result.groups().keys());
  }
}
