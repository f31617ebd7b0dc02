package io.einsketch.internal.core.pass;

/**
 * The memory that a runner really has, whatever the options allow.
 *
 * @param taskBytes for one task to build its summaries in
 * @param resultBytes for the merged summaries of one round
 */
public record Heap(long taskBytes, long resultBytes) {}
