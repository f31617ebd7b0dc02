/** The commands behind the figures in the manual. */
@NullMarked
package io.einsketch.benchmarks;

import org.jspecify.annotations.NullMarked;
