package io.einsketch.spark;

import static java.util.Objects.requireNonNull;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.engine.Result;
import io.einsketch.internal.join.engine.Term;
import io.einsketch.spark.internal.query.Grouping;
import io.einsketch.spark.internal.query.JoinQuery;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.LongStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A join with a GROUP BY, whose COUNT or SUM can be estimated for every group at once.
 *
 * <pre>{@code
 * Dataset<Row> counts = orders.join(clicks, "user_id").groupBy("country").count();
 * Dataset<Row> rows = GroupedJoinSize.of(counts).estimate().groups();
 * }</pre>
 */
public final class GroupedJoinSize {
  private final JoinQuery query;

  private GroupedJoinSize(JoinQuery query) {
    if (query.groups().isEmpty()) {
      throw new BadInputException("the query has no GROUP BY; use JoinSize");
    }
    query.groups().forEach(group -> GroupedEstimate.requireFreeName(group.name()));
    this.query = query.logWarnings();
  }

  /**
   * Analyses a query, and runs no job.
   *
   * @param spark the session in which the query's tables are known
   * @param sql a join with a GROUP BY, whose expressions are over one table each
   * @return the join, ready to estimate
   * @throws BadInputException if the query cannot be estimated, has no GROUP BY, or has a group
   *     column named estimate, lower or upper
   */
  public static GroupedJoinSize of(SparkSession spark, String sql) {
    return new GroupedJoinSize(JoinQuery.parse(spark, sql));
  }

  /**
   * Analyses a DataFrame, and runs no job.
   *
   * @param grouped a join, grouped by expressions over one table each and then counted or summed
   * @return the join, ready to estimate
   * @throws BadInputException if the query cannot be estimated, is not grouped, or has a group
   *     column named estimate, lower or upper
   */
  public static GroupedJoinSize of(Dataset<?> grouped) {
    return new GroupedJoinSize(JoinQuery.of(grouped));
  }

  /**
   * Scans the tables and estimates every group, with the default options.
   *
   * @return an estimate of each group, and of their total
   * @throws BadInputException as {@link #estimate(Options)} does
   */
  public GroupedEstimate estimate() {
    return estimate(Options.defaults());
  }

  /**
   * Scans the tables and estimates every group.
   *
   * @param options the method, accuracy and memory
   * @return an estimate of each group, and of their total
   * @throws BadInputException if the options do not suit the query, there are more groups than max
   *     memory allows, or a table gains groups between scans
   */
  public GroupedEstimate estimate(Options options) {
    try (Snapshot snapshot = new Snapshot(query)) {
      return estimate(snapshot, options);
    }
  }

  private GroupedEstimate estimate(Snapshot snapshot, Options options) {
    List<Grouping> groups = query.groups();
    Map<Integer, Dictionary> dictionaries = new TreeMap<>();
    groups.forEach(
        group ->
            dictionaries.computeIfAbsent(
                group.table(), table -> dictionary(snapshot, table, Engine.maxGroups(options))));
    Result result =
        new Engine(options)
            .evaluate(
                Term.of(query.groupedNetwork(), snapshot.runner())
                    .withSlices(
                        relation ->
                            dictionaries.containsKey(relation.id())
                                ? Math.max(1, dictionaries.get(relation.id()).values.size())
                                : 1));
    Rows keys = result.groups().keys();
    Map<Integer, long[]> fingerprints = new HashMap<>();
    dictionaries.forEach(
        (table, dictionary) ->
            fingerprints.put(
                table,
                keys.key(
                    dictionary.columns.stream().mapToInt(groups::indexOf).toArray(),
                    new long[keys.size()])));
    fingerprints.forEach(
        (table, own) -> {
          if (!LongStream.of(own)
              .limit(keys.size())
              .allMatch(requireNonNull(dictionaries.get(table)).values::containsKey)) {
            throw new BadInputException(
                query.operands().get(table).name()
                    + " changed between scans, and has new groups; cache it, or read a copy");
          }
        });
    Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    StructType schema =
        new StructType(
            groups.stream()
                .map(
                    group ->
                        DataTypes.createStructField(
                            taken.add(group.name())
                                ? group.name()
                                : group.name() + "_" + (groups.indexOf(group) + 1),
                            group.type(),
                            true))
                .toArray(StructField[]::new));
    return new GroupedEstimate(
        query.spark(),
        schema,
        result,
        row ->
            groups.stream()
                .map(
                    group ->
                        requireNonNull(dictionaries.get(group.table()))
                            .value(requireNonNull(fingerprints.get(group.table()))[row], group)));
  }

  /** The combinations of values that one table's group columns have. */
  private record Dictionary(List<Grouping> columns, Map<Long, Row> values) {
    @Nullable Object value(long fingerprint, Grouping column) {
      return requireNonNull(values.get(fingerprint)).get(columns.indexOf(column));
    }
  }

  private Dictionary dictionary(Snapshot snapshot, int table, long limit) {
    List<Grouping> own = query.groups().stream().filter(group -> group.table() == table).toList();
    Map<Long, Row> values =
        snapshot.keyValues(
            table, own.stream().mapToInt(Grouping::key).toArray(), any -> true, limit);
    if (values.size() > limit) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "%s has more than %,d groups before the join, which is all that max memory allows;"
                  + " group by fewer or coarser columns, filter that table, or raise max memory",
              query.operands().get(table).name(),
              limit));
    }
    return new Dictionary(own, values);
  }
}
