/** Key fingerprints and seeded hash functions. */
@NullMarked
package io.einsketch.internal.hash;

import org.jspecify.annotations.NullMarked;
