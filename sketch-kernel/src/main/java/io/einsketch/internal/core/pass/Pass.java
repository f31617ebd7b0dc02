package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Relation;
import java.io.Serializable;

/**
 * One scan of one relation into a summary. A pass carries the earlier summaries that it reads, and
 * many threads may use it at once.
 */
public interface Pass<S extends Summary<S>> extends Serializable {
  Relation relation();

  /** Whether no reader changes the summary, so that equal passes may share one. */
  default boolean isShareable() {
    return false;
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
}
