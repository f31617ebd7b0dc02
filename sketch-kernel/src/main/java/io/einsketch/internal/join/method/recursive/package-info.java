/** Algorithms 2 to 5 of Heddes et al., "Approximating Tensor Network Contraction with Sketches". */
@NullMarked
package io.einsketch.internal.join.method.recursive;

import org.jspecify.annotations.NullMarked;
