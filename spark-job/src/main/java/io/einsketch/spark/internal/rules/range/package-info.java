/** The rule that joins ranges on bins. */
@NullMarked
package io.einsketch.spark.internal.rules.range;

import org.jspecify.annotations.NullMarked;
