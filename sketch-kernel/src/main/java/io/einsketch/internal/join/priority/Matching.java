package io.einsketch.internal.join.priority;

/** What a join makes of a left row and the right rows that match it. */
public enum Matching {
  /** A row for each match. */
  INNER,

  /** The left row, if it has a match. */
  SEMI,

  /** The left row, if it has none. */
  ANTI
}
