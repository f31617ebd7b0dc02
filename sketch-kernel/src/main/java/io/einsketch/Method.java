package io.einsketch;

import java.util.Locale;

/**
 * A way to estimate a join. The manual's page on methods says how each works and where it fails.
 */
public enum Method {
  /** Algorithm 1 of Heddes et al.: any join, in one scan. */
  CONVOLUTION,

  /** Algorithms 2 to 5 of Heddes et al.: acyclic joins, from the leaves to the root. */
  RECURSIVE;

  /** The name used on the command line and in output. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
