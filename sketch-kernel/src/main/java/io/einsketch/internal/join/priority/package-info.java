/**
 * Sizes the joins that are no sum of products, and so no network: semi and anti joins, and joins on
 * conditions other than equality. One side is priority-sampled (Duffield, Lund and Thorup, 2007),
 * and whoever holds the rows joins that sample with the other side.
 */
@NullMarked
package io.einsketch.internal.join.priority;

import org.jspecify.annotations.NullMarked;
