package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.hash.Seed;
import java.io.Serializable;

/** Which rows of one side are in a sample. Tasks call it for every row. */
public final class Inclusion implements Serializable {
  /** The sampled rows are dealt into this many buckets, whose sums show the variance. */
  static final int BUCKETS = 32;

  /** The bucket of the rows that were sure to be kept. */
  public static final int CERTAIN = 0;

  private final Priority priority;
  private final double threshold;
  private final Seed buckets;

  /** Keeps the rows that rank below a threshold. */
  Inclusion(Priority priority, double threshold) {
    this.priority = priority;
    this.threshold = threshold;
    buckets = priority.seed().child("bucket");
  }

  /** How many rows like it a row stands for, or zero if it is not in the sample. */
  public double scale(long key, long content) {
    double importance = priority.importance(key, content);
    return importance == 0 || priority.rank(content, importance) >= threshold
        ? 0
        : Math.max(1, 1 / (threshold * importance));
  }

  public int bucket(long content, double scale) {
    return scale == 1 ? CERTAIN : 1 + Math.floorMod(buckets.hash(content), BUCKETS);
  }

  /** The most that a row adds by being drawn, as far as its importance shows. Zero if all are. */
  double largestHit() {
    return 1 / threshold;
  }
}
