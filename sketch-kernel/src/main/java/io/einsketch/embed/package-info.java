/** Gaussian embeddings of vectors and matrices that are held as tensor networks. */
@NullMarked
package io.einsketch.embed;

import org.jspecify.annotations.NullMarked;
