/** Plans that join hot keys apart from the rest. */
@NullMarked
package io.einsketch.spark.internal.plan.split;

import org.jspecify.annotations.NullMarked;
