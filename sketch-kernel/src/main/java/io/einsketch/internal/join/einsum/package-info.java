/** NumPy's einsum notation as a network. */
@NullMarked
package io.einsketch.internal.join.einsum;

import org.jspecify.annotations.NullMarked;
