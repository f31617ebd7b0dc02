/** The rule that turns down large broadcasts. */
@NullMarked
package io.einsketch.spark.internal.rules.broadcast;

import org.jspecify.annotations.NullMarked;
