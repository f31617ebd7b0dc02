/** The rule that aggregates before a join that explodes. */
@NullMarked
package io.einsketch.spark.internal.rules.aggregate;

import org.jspecify.annotations.NullMarked;
