package io.einsketch.spark.internal.stats;

import io.einsketch.internal.join.match.KeyRows;
import io.einsketch.internal.join.match.Keyless;
import io.einsketch.internal.join.match.Matches;
import io.einsketch.internal.join.match.RankedKey;
import io.einsketch.internal.join.match.SideMatches;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.match.CountedJoin;
import io.einsketch.spark.internal.result.Relationship;
import io.einsketch.spark.internal.run.KeyCodec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.catalyst.plans.logical.Join;

/**
 * Exactly how the rows of one join's sides match.
 *
 * @param values reads a key, unless its bytes do not tell its value, as under a collation
 */
public record JoinMatches(Join join, Matches matches, Optional<Function<long[], Row>> values) {
  static JoinMatches of(CountedJoin counted, Matches matches) {
    return new JoinMatches(
        counted.join(),
        matches,
        !counted.keys(0).isEmpty() && counted.keys(0).stream().noneMatch(Shims::isCollationKey)
            ? Optional.of(new KeyCodec(counted)::value)
            : Optional.empty());
  }

  public SideMatches side(int side) {
    return matches.side(side);
  }

  public Relationship relationship() {
    return Relationship.of(side(0).all().repeated() > 0, side(1).all().repeated() > 0);
  }

  /** Those that the join gives. */
  public long rows() {
    KeyRows left = side(0).all();
    if (!Joins.givesPairs(join)) {
      return Joins.isSemi(join) ? left.matched() : left.unmatched();
    }
    return matches.pairs()
        + (Joins.keepsUnmatched(0, join) ? left.unmatched() : 0)
        + (Joins.keepsUnmatched(1, join) ? side(1).all().unmatched() : 0);
  }

  /** Whether the join's rows are those of one side, each with at most one partner. */
  boolean givesEachRowOnce(int side) {
    KeyRows own = side(side).all();
    return Joins.givesPairs(join)
        && own.repeated() == 0
        && (own.unmatched() == 0 || Joins.keepsUnmatched(side, join))
        && rows() == own.rows();
  }

  /** A key, and the rows of the join that have it. */
  record Busy(Row value, long rows) {}

  /**
   * Some keys that make the most rows, from the most down. NULL stands for all that have a NULL. An
   * unmatched key is left out if it may have been counted only in part.
   */
  List<Busy> busiestKeys() {
    List<Busy> keys = new ArrayList<>();
    Consumer<RankedKey> add =
        key -> values.ifPresent(of -> keys.add(new Busy(of.apply(key.key()), key.score())));
    side(0).mostPairs().forEach(add);
    long nulls = 0;
    for (int side = 0; side < 2; side++) {
      if (Joins.keepsUnmatched(side, join)) {
        nulls += side(side).rows(Keyless.NULL_KEY);
        if (side(side).rows(Keyless.UNLISTED) == 0) {
          side(side).commonestUnmatched().forEach(add);
        }
      }
    }
    if (nulls > 0) {
      keys.add(new Busy(RowFactory.create(new Object[Joins.keys(join).size()]), nulls));
    }
    keys.sort(Comparator.comparingLong(Busy::rows).reversed());
    return keys;
  }

  /** The rows that a usual key makes: the mean of all but the busiest, or the median of a few. */
  double rowsPerKey() {
    List<Busy> busiest = busiestKeys();
    long keys =
        IntStream.of(0, 1)
            .filter(side -> Joins.keepsUnmatched(side, join))
            .mapToLong(side -> side(side).keys())
            .max()
            .orElse(0);
    return keys > 2L * busiest.size()
        ? (double) (rows() - busiest.stream().mapToLong(Busy::rows).sum())
            / (double) (keys - busiest.size())
        : busiest.stream().skip(busiest.size() / 2).mapToLong(Busy::rows).findFirst().orElse(0);
  }
}
