package io.einsketch.internal.join.method;

import io.einsketch.internal.join.network.Network;
import java.util.Set;

/**
 * A method of estimation: it turns a network into passes, and their summaries into evidence. The
 * engine does the rest. An estimator holds no state, and {@link Estimators} says how it is found.
 */
public interface Estimator {
  /**
   * A task's peak, in budgets: an exact table with its index while both double, then the sketch
   * that it turns into and its copy for the wire.
   */
  int SKETCH_WORKING_SPACE = 8;

  Set<Capability> capabilities();

  /** Is given a connected network that its capabilities allow. */
  MethodResult estimate(Request request);

  /** How many budgets of memory a task takes while it builds a summary for this network. */
  default int workingSpace(Network network) {
    return SKETCH_WORKING_SPACE;
  }
}
