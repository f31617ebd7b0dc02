package io.einsketch.internal.engine;

import io.einsketch.Estimate;
import io.einsketch.Method;
import java.util.OptionalDouble;

/** The one implementation of {@link Estimate}. */
record EstimateRecord(
    double value,
    double lower,
    double upper,
    double confidence,
    boolean exact,
    boolean resolved,
    OptionalDouble worstCaseError,
    Method method,
    int size,
    int repetitions,
    long seed,
    long rowsRead,
    long sketchBytes,
    double seconds)
    implements Estimate {}
