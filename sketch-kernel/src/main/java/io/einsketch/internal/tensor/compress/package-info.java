/**
 * The higher-order count sketch of Shi and Anandkumar, "Higher-order Count Sketch: Dimensionality
 * Reduction That Retains Efficient Tensor Operations", with the plain count sketch as a special
 * case.
 */
@NullMarked
package io.einsketch.internal.tensor.compress;

import org.jspecify.annotations.NullMarked;
