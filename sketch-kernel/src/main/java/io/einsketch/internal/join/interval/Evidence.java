package io.einsketch.internal.join.interval;

/** What a method has learned about a value, from which an interval at any confidence follows. */
public interface Evidence {
  /** Whether nothing was approximated. */
  boolean exact();

  Interval interval(double confidence);
}
