/** Sums ears into their neighbours through messages, which are exact where they fit. */
@NullMarked
package io.einsketch.internal.method.factored;

import org.jspecify.annotations.NullMarked;
