/** Reads Spark's analysed logical plan as a network and a scan for each of its operands. */
@NullMarked
package io.einsketch.spark.internal.query;

import org.jspecify.annotations.NullMarked;
