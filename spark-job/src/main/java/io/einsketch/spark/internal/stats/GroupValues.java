package io.einsketch.spark.internal.stats;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.spark.internal.plan.network.Grouping;
import io.einsketch.spark.internal.plan.network.JoinNetwork;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.jspecify.annotations.Nullable;

/** The values behind the fingerprints of an estimate's groups. */
public final class GroupValues {
  /**
   * The combinations of values that one table has.
   *
   * @param columns the positions of its group columns among all
   */
  private record Dictionary(String table, int[] columns, Map<Long, Row> values) {}

  private final long limit;
  private final List<Dictionary> dictionaries = new ArrayList<>();

  /** Takes the most combinations that a table may have. */
  GroupValues(long limit) {
    this.limit = limit;
  }

  GroupValues plus(GroupValues other) {
    GroupValues both = new GroupValues(limit);
    both.dictionaries.addAll(dictionaries);
    both.dictionaries.addAll(other.dictionaries);
    return both;
  }

  /** Scans each table that has group columns, and gives its number of combinations. */
  Map<Integer, Integer> read(Snapshot snapshot, JoinNetwork query) {
    List<Grouping> groups = query.groups();
    Map<Integer, Integer> combinations = new HashMap<>();
    for (int table : groups.stream().map(Grouping::table).distinct().toList()) {
      int[] columns =
          IntStream.range(0, groups.size())
              .filter(column -> groups.get(column).table() == table)
              .toArray();
      int[] keys = IntStream.of(columns).map(column -> groups.get(column).key()).toArray();
      combinations.put(
          table,
          read(
              snapshot,
              query.sources().get(table),
              query.operands().get(table).name(),
              keys,
              columns));
    }
    return combinations;
  }

  /** The same for one source, some of whose keys are some of the group columns. */
  int read(Snapshot snapshot, Source source, String name, int[] keys, int[] columns) {
    Map<Long, Row> values = snapshot.keyValues(source, keys, any -> true, limit);
    if (values.size() > limit) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "%s has more than %,d groups before the join, which is all that max memory allows;"
                  + " group by fewer or coarser columns, filter that table, or raise max memory",
              name,
              limit));
    }
    dictionaries.add(new Dictionary(name, columns, values));
    return values.size();
  }

  /** A row of values for each row of fingerprints. */
  List<Row> of(Rows groups) {
    @Nullable Object[][] values = new Object[groups.size()][groups.arity()];
    BitSet[] found = Stream.generate(BitSet::new).limit(groups.arity()).toArray(BitSet[]::new);
    for (Dictionary dictionary : dictionaries) {
      long[] fingerprints = groups.key(dictionary.columns, new long[groups.size()]);
      for (int group = 0; group < groups.size(); group++) {
        Row own = dictionary.values.get(fingerprints[group]);
        for (int field = 0; own != null && field < own.size(); field++) {
          values[group][dictionary.columns[field]] = own.get(field);
          found[dictionary.columns[field]].set(group);
        }
      }
    }
    for (Dictionary dictionary : dictionaries) {
      if (IntStream.of(dictionary.columns)
          .anyMatch(column -> found[column].cardinality() < groups.size())) {
        throw new BadInputException(
            dictionary.table
                + " changed between scans, and has new groups; cache it, or read a copy");
      }
    }
    return Stream.of(values).map(RowFactory::create).toList();
  }
}
