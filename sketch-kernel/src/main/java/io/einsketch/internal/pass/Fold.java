package io.einsketch.internal.pass;

import io.einsketch.internal.tensor.Rows;

/** A summary in the making. */
public interface Fold<S> {
  /**
   * Takes up to {@link Rows#BATCH} rows, with one column per index of the relation. May overwrite
   * them.
   */
  void add(Rows batch);

  S finish();
}
