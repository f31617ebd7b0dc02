/** Compressed tensors, and products computed on them. */
@NullMarked
package io.einsketch.compress;

import org.jspecify.annotations.NullMarked;
