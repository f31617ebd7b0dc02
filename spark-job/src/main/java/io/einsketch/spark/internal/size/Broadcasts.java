package io.einsketch.spark.internal.size;

import io.einsketch.Options;
import io.einsketch.internal.core.SketchSizes;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.JoinHint;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Chooses the side of a join to broadcast: the smaller, if it would fit in a sample whole. */
record Broadcasts(double rowsThatFit) {
  /** What the sampler takes for a row. */
  private static final int ROW_BYTES = 32;

  static Broadcasts of(Options options) {
    return new Broadcasts(
        (double) options.size().orElse(SketchSizes.DEFAULT_SIZE)
            * options.repetitions()
            * Double.BYTES
            / ROW_BYTES);
  }

  /** Spark cannot broadcast a side whose unmatched rows it keeps, or the left of a semi join. */
  Optional<JoinHint> hint(Join join, ToDoubleFunction<LogicalPlan> mostRows) {
    double right =
        Plans.keepsUnmatchedRight(join)
            ? Double.POSITIVE_INFINITY
            : mostRows.applyAsDouble(join.right());
    double left =
        Plans.isInner(join) || (Plans.keepsUnmatchedRight(join) && !Plans.keepsUnmatchedLeft(join))
            ? mostRows.applyAsDouble(join.left())
            : Double.POSITIVE_INFINITY;
    return Math.min(left, right) > rowsThatFit
        ? Optional.empty()
        : Optional.of(right <= left ? Plans.BROADCAST_RIGHT : Plans.BROADCAST_LEFT);
  }
}
