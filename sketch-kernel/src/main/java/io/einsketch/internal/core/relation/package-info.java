/** Relations as batches of key fingerprints with a weight for each row, and sets of them. */
@NullMarked
package io.einsketch.internal.core.relation;

import org.jspecify.annotations.NullMarked;
