package io.einsketch;

import java.util.Locale;

/**
 * A way to estimate a join. The manual's page on methods says how each works and where it fails.
 */
public enum Method {
  /** The default: picks {@link #FACTORED} or {@link #SAMPLE} by the join's shape and its data. */
  AUTO,

  /** Acyclic joins: each table sends its weights by key to a neighbour, exactly if they fit. */
  FACTORED,

  /** Any join: contracts coordinated samples of the tables. Stored, it serves chains. */
  SAMPLE,

  /** Acyclic joins, with every table sketched on its own in one scan. */
  CORRELATION,

  /** Algorithm 1 of Heddes et al.: any join, with every table sketched on its own in one scan. */
  CONVOLUTION,

  /** Algorithms 2 to 5 of Heddes et al.: acyclic joins, from the leaves to the root. */
  RECURSIVE;

  /** The name used on the command line and in output. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
