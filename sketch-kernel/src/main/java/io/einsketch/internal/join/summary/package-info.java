/** Exact tables of keys, and the summary that turns into a sketch when they overflow. */
@NullMarked
package io.einsketch.internal.join.summary;

import org.jspecify.annotations.NullMarked;
