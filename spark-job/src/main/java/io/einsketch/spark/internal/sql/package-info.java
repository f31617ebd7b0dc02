/** The SQL functions, as Catalyst expressions. */
@NullMarked
package io.einsketch.spark.internal.sql;

import org.jspecify.annotations.NullMarked;
