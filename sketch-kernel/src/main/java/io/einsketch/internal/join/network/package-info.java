/** Tensor networks: which relations share which indices, with no data in them. */
@NullMarked
package io.einsketch.internal.join.network;

import org.jspecify.annotations.NullMarked;
