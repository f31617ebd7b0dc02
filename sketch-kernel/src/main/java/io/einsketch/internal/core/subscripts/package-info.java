/** NumPy's einsum notation. */
@NullMarked
package io.einsketch.internal.core.subscripts;

import org.jspecify.annotations.NullMarked;
