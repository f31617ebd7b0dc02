package io.einsketch.internal.core.pass;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.relation.Relation;

/** A scan met a weight that is NaN or infinite. It is the cause of the error that users see. */
public final class NonFiniteWeightException extends RuntimeException {
  private NonFiniteWeightException() {}

  /** The error for a relation that has such a weight. */
  public static BadInputException in(Relation relation) {
    return new BadInputException(
        "a value to sum in %s is NaN or infinite, or cannot be computed; filter such rows out"
            .formatted(relation.name()),
        new NonFiniteWeightException());
  }
}
