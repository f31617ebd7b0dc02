/** What joins and tensors share. Nothing here knows of either. */
@NullMarked
package io.einsketch.internal.core;

import org.jspecify.annotations.NullMarked;
