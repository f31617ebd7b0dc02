package io.einsketch.internal.join.priority;

import java.util.Optional;
import java.util.stream.Stream;

/** The rows of each side that are to be joined. A side with no inclusion is taken whole. */
public record Draw(Optional<Inclusion> left, Optional<Inclusion> right) {
  /** The most joined rows that one more sampled row would stand for. */
  double largestHit() {
    return Stream.concat(left.stream(), right.stream())
        .mapToDouble(Inclusion::largestHit)
        .reduce(0, Math::max);
  }

  /** Whether every row that can add to the join is in it. */
  public boolean isComplete() {
    return largestHit() == 0;
  }
}
