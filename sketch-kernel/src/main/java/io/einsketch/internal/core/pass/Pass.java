package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Relation;
import java.io.Serializable;
import java.util.Optional;
import java.util.function.IntFunction;

/**
 * One scan of one relation into a summary. A pass carries the earlier summaries that it reads, and
 * many threads may use it at once.
 */
public interface Pass<S extends Summary<S>> extends Serializable {
  Relation relation();

  /**
   * Empty if a reader may change the summary, so that it cannot be shared. Takes a value that
   * stands for each of the operand's columns.
   */
  default Optional<PassForm> form(IntFunction<Object> columns) {
    return Optional.empty();
  }

  default Weighting weighting() {
    return Weighting.AS_GIVEN;
  }

  /** The most bytes that the summary takes on its way between JVMs, if that is known. */
  default long summaryBytes() {
    return Long.MAX_VALUE;
  }

  /** Starts on one share of the relation's rows. */
  Fold<S> start();

  /** The same beside other passes, with which it may share its lookups. */
  default Fold<S> start(Lookups lookups) {
    return start();
  }
}
