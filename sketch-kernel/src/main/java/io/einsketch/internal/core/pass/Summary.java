package io.einsketch.internal.core.pass;

import java.io.Serializable;

/** What a pass keeps of the rows it has seen. Summaries of disjoint rows merge, in any order. */
public interface Summary<S extends Summary<S>> extends Serializable {
  /** The summary of both sets of rows. Both arguments are used up. */
  S merge(S other);

  /** The bytes of counters, keys and weights that are kept of it once the scan is over. */
  long bytes();

  /** Whether it is known to owe nothing to its pass's {@linkplain PassForm#draws draws}. */
  default boolean isExact() {
    return false;
  }
}
