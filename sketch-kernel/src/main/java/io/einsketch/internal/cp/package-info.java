/** CP decomposition by alternating least squares, sketched (appendix F) and exact. */
@NullMarked
package io.einsketch.internal.cp;

import org.jspecify.annotations.NullMarked;
