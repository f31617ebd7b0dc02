/** Stored sketches on Spark: building them from a query, and keeping them in files. */
@NullMarked
package io.einsketch.spark.internal.store;

import org.jspecify.annotations.NullMarked;
