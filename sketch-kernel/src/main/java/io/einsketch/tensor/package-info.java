/** Dense tensors, as the compressions, embeddings and decompositions take and give them. */
@NullMarked
package io.einsketch.tensor;

import org.jspecify.annotations.NullMarked;
