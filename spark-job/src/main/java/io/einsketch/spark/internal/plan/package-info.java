/** Reads Spark's analysed logical plan as a network and a scan for each of its operands. */
@NullMarked
package io.einsketch.spark.internal.plan;

import org.jspecify.annotations.NullMarked;
