package io.einsketch.internal.join.exact;

import io.einsketch.BadInputException;
import java.io.Serializable;
import java.util.Locale;

/**
 * What one contraction may spend.
 *
 * @param steps beyond which it gives up
 * @param groups the rows of its result, beyond which it is refused
 */
public record Limits(long steps, long groups) implements Serializable {
  public static final Limits NONE = new Limits(Long.MAX_VALUE, Long.MAX_VALUE);

  public static BadInputException tooManyGroups(double atLeast, long limit) {
    return new BadInputException(
        String.format(
            Locale.ROOT,
            "the result has at least %,.0f groups, and max memory allows %,d; group by fewer or"
                + " coarser columns, filter, or raise max memory",
            atLeast,
            limit));
  }
}
