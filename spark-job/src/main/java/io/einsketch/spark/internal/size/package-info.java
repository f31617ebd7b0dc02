/**
 * Sizes any part of Spark's optimised plan. It splits the part into networks and joins to sample,
 * and lets Spark compute their inputs once the joins within those are known to be modest.
 */
@NullMarked
package io.einsketch.spark.internal.size;

import org.jspecify.annotations.NullMarked;
