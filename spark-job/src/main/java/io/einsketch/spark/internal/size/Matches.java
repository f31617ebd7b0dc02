package io.einsketch.spark.internal.size;

import io.einsketch.Estimate;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.explain.FrequentKeys;
import io.einsketch.spark.internal.query.JoinQuery;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.plans.logical.Join;

/**
 * How many pairs of rows a join matches, and the key values that are frequent, from one scan.
 *
 * @param frequentValues may take a job, to find the values behind fingerprints
 */
public record Matches(Estimate pairs, Supplier<List<Value>> frequentValues) {
  /** Sketches of this size stay in a core's cache, and tell most joins from a limit. */
  private static final int SIZE = 16_384;

  /**
   * One value of a key.
   *
   * @param key such as {@code a.id = b.id}
   * @param rows about how many rows have it, by what they are rows of
   */
  public record Value(String key, Row value, Map<String, Double> rows) {}

  /**
   * The pairs that meet a join's equalities, whatever its other conditions, if they are a network.
   */
  public static Optional<Matches> onKeys(Join join, PlanSizer sizer, TableLabels labels) {
    return Pairs.of(join, sizer, labels).map(pairs -> onKeys(pairs, sizer));
  }

  private static Matches onKeys(Pairs pairs, PlanSizer sizer) {
    JoinQuery query = pairs.query();
    try (Snapshot snapshot = new Snapshot(query.spark(), query.sources())) {
      FrequentKeys noting = new FrequentKeys(query.network(), pairs.indices(), snapshot.runner());
      Estimate rows = Engine.estimate(query.network(), noting, sizer.options().withSize(SIZE));
      if (rows.exact()) {
        sizer.know(pairs.plan(), rows);
      }
      return new Matches(rows, () -> named(noting.values(), pairs.report()));
    }
  }

  /** A value that the smallest table lacks makes no rows, and is left out. */
  private static List<Value> named(List<FrequentKeys.Value> found, KeyReport report) {
    List<Value> named = new ArrayList<>();
    try (Snapshot snapshot = new Snapshot(report.query().spark(), report.query().sources())) {
      report
          .valuesOf(snapshot, found, FrequentKeys.Value::index, FrequentKeys.Value::fingerprint)
          .forEach(
              (one, value) -> {
                Map<String, Double> rows = new LinkedHashMap<>();
                one.rows().forEach((id, count) -> rows.put(report.names().get(id), count));
                named.add(new Value(KeyReport.text(report.key(one.index())), value, rows));
              });
    }
    return named;
  }
}
