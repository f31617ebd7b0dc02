/** Algorithm 1 of Heddes et al., "Approximating Tensor Network Contraction with Sketches". */
@NullMarked
package io.einsketch.internal.join.method.convolution;

import org.jspecify.annotations.NullMarked;
