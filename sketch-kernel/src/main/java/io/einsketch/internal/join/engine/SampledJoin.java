package io.einsketch.internal.join.engine;

import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.join.priority.Draw;
import io.einsketch.internal.join.priority.Matching;
import java.util.function.Function;

/**
 * A count or sum over a join that is no network.
 *
 * @param sides has the left side as operand 0 and the right as operand 1, each with a hash of its
 *     join key and a hash of all that the query reads of the row
 * @param counts whether every joined row weighs 1
 */
public record SampledJoin(
    Matching matching, Runner sides, int groupColumns, boolean counts, Joiner joiner)
    implements Summand {
  /** Evaluates the join's condition, which the kernel cannot. */
  public interface Joiner {
    /**
     * Joins the drawn rows, and lends them out as operand 0 of a runner. They are scaled up, and
     * have the columns that {@link io.einsketch.internal.join.priority.BucketPass} takes.
     */
    <T> T join(Draw draw, Function<Runner, T> reader);
  }
}
