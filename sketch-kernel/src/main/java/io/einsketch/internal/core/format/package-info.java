/** What the binary files have in common: an envelope, checked reading, and compact counters. */
@NullMarked
package io.einsketch.internal.core.format;

import org.jspecify.annotations.NullMarked;
