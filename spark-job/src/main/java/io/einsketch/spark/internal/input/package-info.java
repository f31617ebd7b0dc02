/** Finds and opens users' files, on any Hadoop file system. */
@NullMarked
package io.einsketch.spark.internal.input;

import org.jspecify.annotations.NullMarked;
