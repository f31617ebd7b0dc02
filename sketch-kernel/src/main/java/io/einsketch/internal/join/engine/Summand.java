package io.einsketch.internal.join.engine;

/** One of the parts whose values the engine adds up. */
public sealed interface Summand permits Term, SampledJoin {}
