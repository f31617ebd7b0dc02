/** Converts between public wrappers and the internal objects in them, for other modules. */
@NullMarked
package io.einsketch.internal.access;

import org.jspecify.annotations.NullMarked;
