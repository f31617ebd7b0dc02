/** Keeps a bounded, coordinated sample of each relation, and contracts the samples exactly. */
@NullMarked
package io.einsketch.internal.join.method.sample;

import org.jspecify.annotations.NullMarked;
