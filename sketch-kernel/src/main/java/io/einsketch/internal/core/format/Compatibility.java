package io.einsketch.internal.core.format;

import io.einsketch.BadInputException;

/** Whether two sketches may be used together. */
public final class Compatibility {
  private Compatibility() {}

  public static void requireSame(String field, Object one, Object other) {
    if (!one.equals(other)) {
      throw new BadInputException(
          "the sketches do not belong together: %s is %s in one and %s in the other"
              .formatted(field, one, other));
    }
  }
}
