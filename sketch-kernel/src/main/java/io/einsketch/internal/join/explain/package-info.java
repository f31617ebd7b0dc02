/** Why a join is as large as it is: its sub-joins, its best order, and its hot keys. */
@NullMarked
package io.einsketch.internal.join.explain;

import org.jspecify.annotations.NullMarked;
