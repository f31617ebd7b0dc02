/** Questions other than a join's size, put to the engine over Spark's rows. */
@NullMarked
package io.einsketch.spark.internal.job;

import org.jspecify.annotations.NullMarked;
