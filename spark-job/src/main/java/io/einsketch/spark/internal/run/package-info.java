/** Runs the kernel's passes as Spark jobs. */
@NullMarked
package io.einsketch.spark.internal.run;

import org.jspecify.annotations.NullMarked;
