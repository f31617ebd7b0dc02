/** The commands for einsum, compression and decomposition. */
@NullMarked
package io.einsketch.cli.tensor;

import org.jspecify.annotations.NullMarked;
