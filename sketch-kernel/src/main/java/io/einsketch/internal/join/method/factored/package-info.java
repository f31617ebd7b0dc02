/** Sums ears into their neighbours through messages, which are exact where they fit. */
@NullMarked
package io.einsketch.internal.join.method.factored;

import org.jspecify.annotations.NullMarked;
