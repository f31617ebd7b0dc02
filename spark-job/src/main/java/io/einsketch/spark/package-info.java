/** The entry point for Spark programs. */
@NullMarked
package io.einsketch.spark;

import org.jspecify.annotations.NullMarked;
