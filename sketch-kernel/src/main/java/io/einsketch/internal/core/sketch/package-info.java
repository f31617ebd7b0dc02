/** Count sketches and the sketches of tensors that are built from them. */
@NullMarked
package io.einsketch.internal.core.sketch;

import org.jspecify.annotations.NullMarked;
