package io.einsketch.internal.join.interval;

import io.einsketch.internal.core.relation.Rows;
import java.util.function.IntFunction;

/**
 * Evidence for each group of a partial contraction. A full contraction has one group with no keys.
 *
 * @param keys a row per group, with a column per output index; its weights mean nothing
 * @param unlisted for any group that has no row
 */
public record Grouped<E extends Evidence>(Rows keys, IntFunction<E> evidence, E unlisted) {
  public static <E extends Evidence> Grouped<E> ofWhole(E evidence) {
    return new Grouped<>(new Rows(0, 0), group -> evidence, evidence);
  }

  /** Takes a row for each group, with its value as the weight. */
  public static Grouped<SampleEstimate> exactly(Rows sums) {
    return new Grouped<>(
        sums, group -> SampleEstimate.exactly(sums.weights()[group]), SampleEstimate.exactly(0));
  }

  /** For the one group of a full contraction. */
  public E whole() {
    return keys.size() == 0 ? unlisted : evidence.apply(0);
  }
}
