package io.einsketch.internal.join.engine;

import io.einsketch.Estimate;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.interval.Interval;

/** The groups, and their sum with how it was all found. A count has one group, with no keys. */
public record Result(GroupTable groups, Estimate total) {
  /** For groups of which nothing is known but the bounds of their total. */
  public Result withNoGroupListed() {
    Interval bounds = Interval.of(total);
    return new Result(
        GroupTable.of(IndexSet.EMPTY, new Rows(0, 0), group -> bounds, bounds), total);
  }
}
