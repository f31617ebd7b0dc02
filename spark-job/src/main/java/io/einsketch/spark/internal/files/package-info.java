/** Whole files on any Hadoop file system. */
@NullMarked
package io.einsketch.spark.internal.files;

import org.jspecify.annotations.NullMarked;
