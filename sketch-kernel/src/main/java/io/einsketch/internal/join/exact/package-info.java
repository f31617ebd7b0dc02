/** Exact contraction of tensors that fit in memory. */
@NullMarked
package io.einsketch.internal.join.exact;

import org.jspecify.annotations.NullMarked;
