/** CP decomposition by alternating least squares, sketched (appendix F) and exact. */
@NullMarked
package io.einsketch.internal.tensor.decompose;

import org.jspecify.annotations.NullMarked;
