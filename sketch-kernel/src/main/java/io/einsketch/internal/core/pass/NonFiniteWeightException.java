package io.einsketch.internal.core.pass;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.relation.Relation;
import java.util.Optional;

/** A scan met a weight that is NaN or infinite. It is the cause of the error that users see. */
public final class NonFiniteWeightException extends RuntimeException {
  private NonFiniteWeightException() {}

  /** The error for a relation that has such a weight. */
  public static BadInputException in(Relation relation) {
    return in(relation, Optional.empty());
  }

  /** The same, with the error that computing such a weight gave. */
  public static BadInputException in(Relation relation, Optional<String> failure) {
    return new BadInputException(
        "a value to sum in %s is NaN or infinite, or cannot be computed; %s"
            .formatted(
                relation.name(),
                failure.map("one failed with: "::concat).orElse("filter such rows out")),
        new NonFiniteWeightException());
  }
}
