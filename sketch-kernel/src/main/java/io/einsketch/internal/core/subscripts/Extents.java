package io.einsketch.internal.core.subscripts;

import java.util.List;

/**
 * The size of each dimension of an operand.
 *
 * @param name for errors
 * @param declared false if the sizes are only one more than the largest indices seen
 */
public record Extents(String name, List<Long> sizes, boolean declared) {}
