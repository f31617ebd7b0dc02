/** Key fingerprints and seeded hash functions. */
@NullMarked
package io.einsketch.internal.core.hash;

import org.jspecify.annotations.NullMarked;
