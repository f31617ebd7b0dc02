/** Results and failures as text and HTML, for the command line and the Python package. */
@NullMarked
package io.einsketch.spark.internal.report;

import org.jspecify.annotations.NullMarked;
