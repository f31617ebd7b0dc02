/**
 * Sketches of one relation that outlive a job: what they belong to, their bytes, and their sums.
 */
@NullMarked
package io.einsketch.internal.join.stored;

import org.jspecify.annotations.NullMarked;
