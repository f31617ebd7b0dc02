/** Sparse tensors as columns of key fingerprints with a weight per row. */
@NullMarked
package io.einsketch.internal.tensor;

import org.jspecify.annotations.NullMarked;
