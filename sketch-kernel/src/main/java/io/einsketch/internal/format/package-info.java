/** What the binary files have in common: an envelope, checked reading, and compact counters. */
@NullMarked
package io.einsketch.internal.format;

import org.jspecify.annotations.NullMarked;
