/** The rules that guard and reorder the queries of a running session. */
@NullMarked
package io.einsketch.spark.internal.session;

import org.jspecify.annotations.NullMarked;
