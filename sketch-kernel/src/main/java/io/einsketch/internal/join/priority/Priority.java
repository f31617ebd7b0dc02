package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.hash.Seed;
import java.io.Serializable;

/**
 * How much a row of one side may add to the join, and the rank that follows from that. A row is
 * known by two hashes: of its join key, and of all that the query reads of it, its content. Rows
 * with one content are drawn together.
 *
 * @param copies of this side, by content
 * @param partners of the other side, by key
 * @param matching what the join makes of this side's rows
 */
record Priority(
    CountMin.Frequencies copies, CountMin.Frequencies partners, Matching matching, Seed seed)
    implements Serializable {
  double importance(long key, long content) {
    double joined =
        switch (matching) {
          case INNER -> partners.of(key);
          case SEMI -> Math.min(1, partners.of(key));
          case ANTI -> 1;
        };
    double own = copies.of(content);
    // None only if the table has changed.
    return own == 0 ? joined : joined * own;
  }

  /** Uniform between zero and the reciprocal of the importance. */
  double rank(long content, double importance) {
    return ((seed.hash(content) >>> 11) + 1) * 0x1p-53 / importance;
  }
}
