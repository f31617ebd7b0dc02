/** Sketches as values, which need no Spark to be merged or to give an estimate. */
@NullMarked
package io.einsketch.stored;

import org.jspecify.annotations.NullMarked;
