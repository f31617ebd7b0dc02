package io.einsketch.internal.join.method;

import io.einsketch.internal.join.network.Network;
import java.util.OptionalInt;
import java.util.Set;

/**
 * A method of estimation: it turns a network into passes, and their summaries into evidence. The
 * engine does the rest. An estimator holds no state, and {@link Estimators} says how it is found.
 */
public interface Estimator {
  /**
   * A task's peak, in budgets: narrow counters and their overflow, twice over while they are laid
   * out anew.
   */
  int SKETCH_WORKING_SPACE = 14;

  Set<Capability> capabilities();

  /** Is given a connected network that its capabilities allow. */
  MethodResult estimate(Request request);

  /** How many budgets of memory a task takes while it builds a summary for this network. */
  default int workingSpace(Network network) {
    return SKETCH_WORKING_SPACE;
  }

  /** If its default size grows with the data: the most working space that any network takes. */
  default OptionalInt workingSpaceForGrowth() {
    return OptionalInt.empty();
  }
}
