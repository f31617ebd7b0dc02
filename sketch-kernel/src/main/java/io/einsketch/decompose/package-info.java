/** CP decomposition and tensor-train rounding, sketched and exact. */
@NullMarked
package io.einsketch.decompose;

import org.jspecify.annotations.NullMarked;
