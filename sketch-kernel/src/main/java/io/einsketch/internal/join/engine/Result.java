package io.einsketch.internal.join.engine;

import io.einsketch.Estimate;

/** The groups, and their sum with how it was all found. A count has one group, with no keys. */
public record Result(GroupTable groups, Estimate total) {}
