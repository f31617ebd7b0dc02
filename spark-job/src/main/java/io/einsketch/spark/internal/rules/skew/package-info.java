/** The rule that spreads hot keys. */
@NullMarked
package io.einsketch.spark.internal.rules.skew;

import org.jspecify.annotations.NullMarked;
