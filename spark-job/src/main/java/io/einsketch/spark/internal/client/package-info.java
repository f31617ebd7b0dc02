/** The calls of the Python package, as it sends them through one SQL function. */
@NullMarked
package io.einsketch.spark.internal.client;

import org.jspecify.annotations.NullMarked;
