package io.einsketch.internal.join.method;

/**
 * A kind of network that not every estimator takes. The engine refuses it on behalf of the rest.
 */
public enum Capability {
  CYCLES,
  /** Output indices, with a value for each group of their values. */
  GROUPS,
  NEGATIVE_WEIGHTS
}
