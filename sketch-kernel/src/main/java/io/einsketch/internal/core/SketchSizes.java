package io.einsketch.internal.core;

/** The limits on a sketch's counters, which options and files both obey. */
public final class SketchSizes {
  /** Below this, nearly every key collides, and an interval says nothing. */
  public static final int MIN_SIZE = 16;

  /** Ten MiB at five repetitions: a few tasks' copies fit Spark's default heap of 1 GiB. */
  public static final int DEFAULT_SIZE = 262_144;

  /** One repetition then takes 512 MiB, and a bucket with its sign still fits an int. */
  public static final int MAX_SIZE = 1 << 26;

  /** Far more than any confidence needs, and a bound on what a damaged file can ask for. */
  public static final int MAX_REPETITIONS = 255;

  /** A stored sketch has to fit in one array of bytes, and in one value of a Spark row. */
  public static final int MAX_STORED_COUNTERS = 1 << 26;

  private SketchSizes() {}
}
